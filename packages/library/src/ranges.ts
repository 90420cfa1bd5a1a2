import { Delivery, type ReadRangeRequest } from "@covey/proto";

interface Range {
  start: number;
  end: number;
}

/** Every range that a request names, in the order that their bytes come. */
export function rangesOf({ start, end, delivery }: ReadRangeRequest): Range[] {
  const more = delivery?.moreRanges ?? [];
  return [
    { start, end },
    ...Array.from({ length: more.length >> 1 }, (_, i) => ({ start: more[2 * i], end: more[2 * i + 1] })),
  ];
}

/** The same request for other ranges, of which there is at least one. */
export function withRanges(request: ReadRangeRequest, ranges: readonly Range[]): ReadRangeRequest {
  const bounds: number[] = [];
  for (const { start, end } of ranges) {
    if (bounds.at(-1) === start) bounds[bounds.length - 1] = end;
    else bounds.push(start, end);
  }
  const [start, end, ...moreRanges] = bounds;
  return { ...request, start, end, delivery: Delivery.create({ ...request.delivery, moreRanges }) };
}

export function bytesIn(ranges: readonly Range[]): number {
  return ranges.reduce((sum, { start, end }) => sum + end - start, 0);
}

/** From the first byte of any of the ranges to the last. */
export function spanOf(ranges: readonly Range[]): Range {
  return {
    start: ranges.reduce((least, { start }) => Math.min(least, start), Number.POSITIVE_INFINITY),
    end: ranges.reduce((most, { end }) => Math.max(most, end), 0),
  };
}

/** A range's share of each block that it touches. */
export function cutIntoBlocks({ start, end }: Range, blockSize: number): (Range & { block: number })[] {
  const shares = [];
  for (let at = start; at < end; at = shares[shares.length - 1].end) {
    const block = Math.floor(at / blockSize);
    shares.push({ block, start: at, end: Math.min(end, (block + 1) * blockSize) });
  }
  return shares;
}

/** Says where in `ranges` each of the bytes belongs that came, end to end, for them. */
export async function* locate(
  ranges: readonly Range[],
  chunks: AsyncIterable<{ data: Buffer }>,
): AsyncGenerator<{ position: number; bytes: Buffer }> {
  let [next, done] = [0, 0];
  for await (let { data } of chunks) {
    while (data.length > 0) {
      const { start, end } = ranges[next];
      const bytes = data.subarray(0, end - start - done);
      yield { position: start + done, bytes };
      data = data.subarray(bytes.length);
      done += bytes.length;
      if (start + done === end) [next, done] = [next + 1, 0];
    }
  }
}
