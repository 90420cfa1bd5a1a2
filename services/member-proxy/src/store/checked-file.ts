import { crc32 } from "node:zlib";

/**
 * Every file of a cache folder, in format 1: the bytes of its extents, end to end, and then a trailer.
 *
 *     for each extent: offset, length, CRC-32 of its bytes | extent count | CRC-32 of the trailer so far | "CVY1"
 *
 * All numbers are 32-bit and big-endian. The bytes come first so that a whole block can be sent straight from its
 * file. The trailer's checksum is seeded with the file's identity, so a sound file in the wrong place fails too.
 */
export interface Extent {
  offset: number;
  bytes: Buffer;
}

const MAGIC = 0x43565931;
const ENTRY_BYTES = 12;
const END_BYTES = 12;

export function encodeChecked(identity: string, extents: readonly Extent[]): Buffer[] {
  const trailer = Buffer.alloc(extents.length * ENTRY_BYTES + END_BYTES);
  let at = 0;
  for (const { offset, bytes } of extents) {
    for (const field of [offset, bytes.length, crc32(bytes)]) at = trailer.writeUInt32BE(field, at);
  }
  at = trailer.writeUInt32BE(extents.length, at);
  at = trailer.writeUInt32BE(crc32(trailer.subarray(0, at), crc32(identity)), at);
  trailer.writeUInt32BE(MAGIC, at);
  return [...extents.map((extent) => extent.bytes), trailer];
}

/** The extents of a file, or undefined if it is damaged in any way. */
export function decodeChecked(identity: string, file: Buffer): Extent[] | undefined {
  const end = file.length - END_BYTES;
  if (end < 0 || file.readUInt32BE(end + 8) !== MAGIC) return undefined;
  const table = end - file.readUInt32BE(end) * ENTRY_BYTES;
  if (table < 0 || crc32(file.subarray(table, end + 4), crc32(identity)) !== file.readUInt32BE(end + 4))
    return undefined;

  const extents: Extent[] = [];
  let position = 0;
  for (let entry = table; entry < end; entry += ENTRY_BYTES) {
    const length = file.readUInt32BE(entry + 4);
    const bytes = file.subarray(position, position + length);
    if (crc32(bytes) !== file.readUInt32BE(entry + 8)) return undefined;
    extents.push({ offset: file.readUInt32BE(entry), bytes });
    position += length;
  }
  return position === table ? extents : undefined;
}

export function encodeWhole(identity: string, bytes: Buffer): Buffer[] {
  return encodeChecked(identity, [{ offset: 0, bytes }]);
}

/** The contents of a file that has one extent, from offset 0. */
export function decodeWhole(identity: string, file: Buffer): Buffer | undefined {
  const extents = decodeChecked(identity, file);
  return extents?.length === 1 && extents[0].offset === 0 ? extents[0].bytes : undefined;
}
