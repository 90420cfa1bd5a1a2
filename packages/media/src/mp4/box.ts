import { Fields } from "./fields.ts";
import { checkLimit } from "./limits.ts";
import { MediaError } from "./media-error.ts";

export interface Box {
  type: string;
  body: Buffer;
}

export interface BoxHeader {
  type: string;
  headerBytes: number;
  /** As stated, header included, and not yet checked. */
  sizeBytes: number;
}

export const MAX_HEADER_BYTES = 16;

export function boxHeader(bytes: Buffer, at = 0): BoxHeader | undefined {
  if (bytes.length - at < 8) return undefined;
  const type = bytes.toString("latin1", at + 4, at + 8);
  const sizeBytes = bytes.readUInt32BE(at);
  if (sizeBytes !== 1) return { type, headerBytes: 8, sizeBytes };
  if (bytes.length - at < 16) return undefined;
  return { type, headerBytes: 16, sizeBytes: Number(bytes.readBigUInt64BE(at + 8)) };
}

/** The boxes at the front of `bytes`. For sample entries and tags, which muxers pad with all sorts of things. */
export function leadingBoxes(bytes: Buffer): Box[] {
  return split(bytes).boxes;
}

export function children(parent: Box): Box[] {
  const { boxes, misfit } = split(parent.body);
  // QuickTime may end a list of boxes with zeros.
  if (misfit?.sizeBytes) throw new MediaError("malformed", `a box does not fit inside the ${parent.type} box`);
  return boxes;
}

function split(bytes: Buffer): { boxes: Box[]; misfit?: BoxHeader } {
  const boxes: Box[] = [];
  for (let at = 0; ; ) {
    const header = boxHeader(bytes, at);
    if (!header) return { boxes };
    const end = at + header.sizeBytes;
    if (header.sizeBytes < header.headerBytes || end > bytes.length) return { boxes, misfit: header };
    boxes.push({ type: header.type, body: bytes.subarray(at + header.headerBytes, end) });
    checkLimit("boxes inside one box", boxes.length);
    at = end;
  }
}

export function ofType(boxes: readonly Box[], ...types: string[]): Box[] {
  return boxes.filter((box) => types.includes(box.type));
}

/** Follows a path such as "mdia/minf/stbl" down from `parent`. */
export function find(parent: Box, path: string): Box | undefined {
  let box: Box | undefined = parent;
  for (const type of path.split("/")) box = box && children(box).find((child) => child.type === type);
  return box;
}

export function demand(parent: Box, path: string): Box {
  const box = find(parent, path);
  if (!box) throw new MediaError("malformed", `a ${parent.type} box has no ${path} box`);
  return box;
}

/** Opens a box that starts with a version and flags. */
export function fullBox(box: Box): { version: number; flags: number; fields: Fields } {
  const fields = new Fields(box.body, `the ${box.type} box`);
  const word = fields.u32();
  return { version: word >>> 24, flags: word & 0xffffff, fields };
}

/** Opens a box that holds a count and then that many rows. */
export function table(box: Box, rowBytes: number): { rows: number; fields: Fields } {
  const { fields } = fullBox(box);
  const rows = fields.u32();
  fields.need(rows * rowBytes);
  return { rows, fields };
}
