import type { ByteRange } from "@covey/media";

/** Ranges shorter than this, such as one track's share of an interleaved file, are cheaper copied than sent singly. */
const SCRAP_BYTES = 6 * 1024;
const BATCH_BYTES = 256 * 1024;

/** A body is made of ranges of a title and of bytes made for the occasion. */
export type BodyPart = ByteRange | Buffer;

export function lengthOf(body: readonly BodyPart[]): number {
  return body.reduce((sum, part) => sum + lengthOfPart(part), 0);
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

/** Puts neighbouring short ranges together, and every other range on its own. */
export function batchScraps(body: readonly BodyPart[]): (Buffer | ByteRange[])[] {
  const batches: (Buffer | ByteRange[])[] = [];
  let room = 0;
  for (const part of body) {
    const last = batches.at(-1);
    const cost =
      Buffer.isBuffer(part) || lengthOfPart(part) >= SCRAP_BYTES ? Number.POSITIVE_INFINITY : lengthOfPart(part);
    if (Array.isArray(last) && cost <= room) {
      last.push(part as ByteRange);
    } else {
      batches.push(Buffer.isBuffer(part) ? part : [part]);
      room = BATCH_BYTES;
    }
    room -= cost;
  }
  return batches;
}
