import { Master, malformed, vintLength, vintValue } from "./ebml.ts";

export const BLOCK_IDS = { simple: 0xa3, group: 0xa0 };
const GROUP = { block: 0xa1, duration: 0x9b, reference: 0xfb, additions: 0x75a1, more: 0xa6, addition: 0xa5 };
const KEY_FLAG = 0x80;
const LACING = { none: 0, xiph: 1, fixed: 2 };

/** One frame of a track, or several that are laced together (RFC 9559, section 10). */
export interface Block {
  trackId: number;
  /** From its cluster's timestamp. */
  ticks: number;
  durationTicks?: number;
  isKey: boolean;
  /** Where the first frame lies in the file. The others follow it without a gap. */
  offset: number;
  frames: Buffer[];
  addition?: Buffer;
}

/** `body` is that of a SimpleBlock or a BlockGroup, and lies at `offset`. */
export function parseBlock(id: number, body: Buffer, offset: number): Block {
  if (id === BLOCK_IDS.simple) return parseFrames(body, offset);
  const group = new Master(body, "a block group");
  const inner = group.find(GROUP.block);
  if (!inner) throw malformed("a block group has no block");
  const block = parseFrames(body.subarray(inner.bodyStart, inner.end), offset + inner.bodyStart);
  block.isKey = !group.find(GROUP.reference);
  block.durationTicks = group.unsigned(GROUP.duration);
  if (group.find(GROUP.additions))
    block.addition = group.master(GROUP.additions).master(GROUP.more).bytes(GROUP.addition);
  return block;
}

function parseFrames(body: Buffer, offset: number): Block {
  let at = 0;
  const need = (length: number): number => {
    if (at + length > body.length) throw malformed("a block is too short for its contents");
    at += length;
    return at - length;
  };
  const vint = (isSigned = false): number => {
    const length = vintLength(body[at] ?? 0);
    if (length > 8) throw malformed("a block has a number of no valid length");
    return vintValue(body, need(length), length) - (isSigned ? 2 ** (7 * length - 1) - 1 : 0);
  };

  const trackId = vint();
  const ticks = body.readInt16BE(need(2));
  const flags = body[need(1)];
  const lacing = (flags >> 1) & 3;
  const count = lacing === LACING.none ? 1 : body[need(1)] + 1;
  // The last frame has what the others leave.
  const sizes: number[] = [];
  for (let i = 0; i < count - 1; i++) {
    let size = 0;
    if (lacing === LACING.fixed) size = (body.length - at) / count;
    else if (lacing === LACING.xiph) for (let byte = 255; byte === 255; size += byte) byte = body[need(1)];
    else size = i === 0 ? vint() : sizes[i - 1] + vint(true);
    if (size < 0 || !Number.isInteger(size)) throw malformed("a block's laced frames do not add up to its size");
    sizes.push(size);
  }
  const block = { trackId, ticks, isKey: (flags & KEY_FLAG) !== 0, offset: offset + at };
  const frames = sizes.map((size) => body.subarray(need(size), at));
  frames.push(body.subarray(at));
  return Object.assign(block, { frames });
}
