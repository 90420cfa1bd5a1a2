import { crc32 } from "node:zlib";
import { MemoryRecord } from "@covey/proto";

export const FORMAT = 1;
const MAGIC = Buffer.from("CVYJ");
const HEAD_BYTES = 8;

export interface Journal {
  /** Undefined if the bytes do not begin as a journal does. */
  format?: number;
  /** Those before any damage. */
  records: MemoryRecord[];
  isDamaged: boolean;
}

/** Bytes behind their length and CRC-32. The sum covers the length, so that a run of zeros is no frame. */
export function frame(bytes: Uint8Array): Buffer {
  const head = Buffer.alloc(HEAD_BYTES);
  head.writeUInt32BE(bytes.length);
  head.writeUInt32BE(crc32(bytes, crc32(head.subarray(0, 4))), 4);
  return Buffer.concat([head, bytes]);
}

/** What the frame at an offset holds, unless it is damaged. */
export function unframe(file: Buffer, at = 0): Buffer | undefined {
  if (at + HEAD_BYTES > file.length) return undefined;
  const end = at + HEAD_BYTES + file.readUInt32BE(at);
  const bytes = file.subarray(at + HEAD_BYTES, end);
  const isSound = end <= file.length && crc32(bytes, crc32(file.subarray(at, at + 4))) === file.readUInt32BE(at + 4);
  return isSound ? bytes : undefined;
}

export function encodeRecord(record: Partial<MemoryRecord>): Buffer {
  return frame(MemoryRecord.encode({ ...MemoryRecord.create(), ...record }).finish());
}

export function encodeJournal(records: readonly Partial<MemoryRecord>[]): Buffer {
  return Buffer.concat([frame(Buffer.of(...MAGIC, FORMAT)), ...records.map(encodeRecord)]);
}

export function decodeJournal(file: Buffer): Journal {
  const header = unframe(file);
  if (!header || !MAGIC.equals(header.subarray(0, -1))) return { records: [], isDamaged: true };
  const format = header[MAGIC.length];
  const records: MemoryRecord[] = [];
  for (let at = HEAD_BYTES + header.length; format === FORMAT && at < file.length; ) {
    const bytes = unframe(file, at);
    if (!bytes) return { format, records, isDamaged: true };
    records.push(MemoryRecord.decode(bytes));
    at += HEAD_BYTES + bytes.length;
  }
  return { format, records, isDamaged: false };
}
