import { spanOf } from "@covey/library";
import type { ByteRange } from "@covey/media";

/** Ranges shorter than this, such as one track's share of an interleaved file, are cheaper read together than singly. */
const SHORT_RANGE_BYTES = 6 * 1024;
const BATCH_BYTES = 256 * 1024;

/** A body is made of ranges of a title and of bytes made for the occasion. */
export type BodyPart = ByteRange | Buffer;

/** A segment has hundreds of parts, and is measured several times for each request. */
const lengths = new WeakMap<readonly BodyPart[], number>();
const spans = new WeakMap<readonly BodyPart[], ByteRange>();

export function lengthOf(body: readonly BodyPart[]): number {
  if (body.length === 1) return lengthOfPart(body[0]);
  let length = lengths.get(body);
  if (length === undefined) {
    length = body.reduce((sum: number, part) => sum + lengthOfPart(part), 0);
    lengths.set(body, length);
  }
  return length;
}

/** The stretch of the title that holds all of a body's ranges. It is empty if there are none. */
export function spanOfBody(body: readonly BodyPart[]): ByteRange {
  if (body.length === 1 && isRange(body[0])) return body[0];
  let span = spans.get(body);
  if (span === undefined) {
    span = body.some(isRange) ? spanOf(body.filter(isRange)) : { start: 0, end: 0 };
    spans.set(body, span);
  }
  return span;
}

export function sliceBody(body: readonly BodyPart[], { start, end }: ByteRange): BodyPart[] {
  const slices: BodyPart[] = [];
  let at = 0;
  for (const part of body) {
    const from = Math.max(0, start - at);
    const to = Math.min(lengthOfPart(part), end - at);
    at += lengthOfPart(part);
    if (from < to)
      slices.push(Buffer.isBuffer(part) ? part.subarray(from, to) : { start: part.start + from, end: part.start + to });
  }
  return slices;
}

function lengthOfPart(part: BodyPart): number {
  return Buffer.isBuffer(part) ? part.length : part.end - part.start;
}

/** What is left to send of a body. */
export class Unsent {
  /** The next part is the last. */
  readonly #parts: BodyPart[] = [];

  constructor(body: readonly BodyPart[]) {
    for (let i = body.length - 1; i >= 0; i--) if (lengthOfPart(body[i]) > 0) this.#parts.push(body[i]);
  }

  get next(): BodyPart | undefined {
    return this.#parts.at(-1);
  }

  get nextRange(): ByteRange | undefined {
    return this.#parts.findLast(isRange);
  }

  get ranges(): ByteRange[] {
    return this.#parts.filter(isRange).reverse();
  }

  /** How many of the coming bytes lie in a region of the title, until the body first leaves it. */
  bytesWithin(from: number, to: number): number {
    let bytes = 0;
    for (let i = this.#parts.length - 1; i >= 0; i--) {
      const part = this.#parts[i];
      if (!isRange(part)) continue;
      if (part.start >= to || part.end <= from) break;
      bytes += Math.min(to, part.end) - Math.max(from, part.start);
    }
    return bytes;
  }

  /** The next range and its neighbours, for as long as they are short and begin in a region of the title. */
  partsWithin(from: number, to: number): ByteRange[] {
    const ranges: ByteRange[] = [];
    for (let [i, room] = [this.#parts.findLastIndex(isRange), BATCH_BYTES]; i >= 0 && room > 0; i--) {
      const part = this.#parts[i];
      if (!isRange(part) || lengthOfPart(part) >= SHORT_RANGE_BYTES || part.start < from || part.start >= to) break;
      ranges.push(part);
      room -= lengthOfPart(part);
    }
    return ranges;
  }

  /** The next ranges as offsets from `base`, for as long as they ascend and begin before `to`, where the last is cut. */
  ascendingUpTo(to: number, base: number, most: number): ByteRange[] {
    const ranges: ByteRange[] = [];
    for (let i = this.#parts.length - 1, reached = base; i >= 0 && ranges.length < most; i--) {
      const part = this.#parts[i];
      if (!isRange(part) || part.start < reached || part.start >= to) break;
      ranges.push({ start: part.start - base, end: Math.min(part.end, to) - base });
      reached = part.end;
    }
    return ranges;
  }

  advance(bytes: number): void {
    for (let left = bytes; left > 0; ) {
      const part = this.#parts.pop() as BodyPart;
      if (left < lengthOfPart(part))
        this.#parts.push(isRange(part) ? { start: part.start + left, end: part.end } : part.subarray(left));
      left -= lengthOfPart(part);
    }
  }
}

export function isRange(part: BodyPart): part is ByteRange {
  return !Buffer.isBuffer(part);
}
