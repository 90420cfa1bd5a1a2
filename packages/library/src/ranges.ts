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
