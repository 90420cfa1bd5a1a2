import { RecentMap } from "../recent-map.ts";
import type { CacheEntry, Layout } from "./cache-entry.ts";
import { type Bid, REMEMBERED_TITLES, type Replacement } from "./replacement.ts";

/** The paper leaves both open: popularity counts the last n viewings at this member, each weighted by its recency. */
const LAST_VIEWINGS = 1000;
const FIXED_BLOCKS = 10;

/** Each gives a segment's length in blocks from the two before it. */
export const SEGMENT_SERIES = {
  fibonacci: (last: number, beforeLast: number): number => last + beforeLast || 1,
  doubling: (last: number): number => 2 * last || 1,
  fixed: (): number => FIXED_BLOCKS,
};

type Series = (last: number, beforeLast: number) => number;

/** The first rank of the segment that a rank is in, and of the next. */
function segmentAround(series: Series, rank: number): [start: number, end: number] {
  if (series === SEGMENT_SERIES.fixed)
    return [rank - (rank % FIXED_BLOCKS), rank - (rank % FIXED_BLOCKS) + FIXED_BLOCKS];
  for (let start = 0, last = 0, beforeLast = 0; ; start += last) {
    [last, beforeLast] = [series(last, beforeLast), last];
    if (rank < start + last) return [start, start + last];
  }
}

interface Watched {
  timesViewed: number;
  /** The bytes watched in each of its viewings among the last, numbered across all titles. */
  viewings: { number: number; bytes: number }[];
  /** The sums of those bytes, and of each times its number, from which popularity follows at once. */
  bytes: number;
  moment: number;
}

/** Segments replaced by utility, after Chang, Lee, Tsao and Chen. */
export class Segmented implements Replacement {
  readonly sparesTitlesInUse = false;
  readonly #titles = new RecentMap<Watched>(REMEMBERED_TITLES);
  #viewings = 0;

  constructor(private readonly series: Series) {}

  visit(layout: Layout, rank: number): void {
    const title = this.#titles.use(layout.key, () => ({ timesViewed: 0, viewings: [], bytes: 0, moment: 0 }));
    if (rank === layout.opening) {
      title.timesViewed++;
      title.viewings.push({ number: ++this.#viewings, bytes: 0 });
    }
    this.#expire(title);
    const viewing = title.viewings.at(-1);
    if (!viewing) return;
    const bytes = layout.bytesAt(rank);
    viewing.bytes += bytes;
    title.bytes += bytes;
    title.moment += bytes * viewing.number;
  }

  worth({ layout, bytes }: CacheEntry): number {
    return this.#popularity(layout.key) / bytes;
  }

  cut({ lastRank }: CacheEntry): number {
    return segmentAround(this.series, lastRank)[0];
  }

  bid(entry: CacheEntry, rank: number): Bid | undefined {
    const { layout } = entry;
    const [start, end] = segmentAround(this.series, rank);
    // From the front: the segment before must be there, or the headers are all that it is.
    if (
      start > layout.opening &&
      entry.countBelow(start) === entry.countBelow(segmentAround(this.series, start - 1)[0])
    )
      return undefined;
    let bytes = 0;
    for (let each = rank; each < Math.min(end, layout.blockCount); each++)
      if (!entry.has(each)) bytes += layout.bytesAt(each);
    const hasReturned = (this.#titles.get(layout.key)?.timesViewed ?? 0) > 1;
    return {
      bytes,
      worth: hasReturned ? this.#popularity(layout.key) / (entry.bytes + bytes) : Number.NEGATIVE_INFINITY,
    };
  }

  /** The newest viewing has weight 1, and the weight falls evenly to 0. */
  #popularity(key: string): number {
    const title = this.#titles.get(key);
    if (!title) return 0;
    this.#expire(title);
    return (title.moment - (this.#viewings - LAST_VIEWINGS) * title.bytes) / LAST_VIEWINGS;
  }

  #expire(title: Watched): void {
    while (title.viewings.length > 0 && title.viewings[0].number <= this.#viewings - LAST_VIEWINGS) {
      const [{ number, bytes }] = title.viewings.splice(0, 1);
      title.bytes -= bytes;
      title.moment = title.viewings.length > 0 ? title.moment - bytes * number : 0;
    }
  }
}
