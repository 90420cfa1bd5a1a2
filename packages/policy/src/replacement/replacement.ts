import type { CacheEntry, Layout } from "./cache-entry.ts";

export interface Bid {
  /** The room that must be free, or nothing is evicted. */
  bytes: number;
  /** Only what is worth less than this makes way. */
  worth: number;
}

/** Rules an eviction manager's on-demand share. Titles are always cut from their ends, in play order. */
export interface Replacement {
  /** Whether a title with a viewer is left whole. The blocks being read always stay. */
  readonly sparesTitlesInUse: boolean;
  /** One more viewer has come to a rank. At the title's opening, that is a new viewing. */
  visit(layout: Layout, rank: number, nowMs: number): void;
  /** The title of least worth is cut first. */
  worth(entry: CacheEntry, nowMs: number): number;
  /** The first rank to go when a title is cut. */
  cut(entry: CacheEntry): number;
  /** What a new block offers for room; undefined if it is not wanted even where there is some. */
  bid(entry: CacheEntry, rank: number, nowMs: number): Bid | undefined;
  /** A new block's bid is about to be compared with the title of least worth. */
  contest?(newcomer: CacheEntry, incumbent: CacheEntry): void;
}

/** How many titles a policy remembers, cached or not. */
export const REMEMBERED_TITLES = 200_000;

export function bidAnything({ layout }: CacheEntry, rank: number): Bid {
  return { bytes: layout.bytesAt(rank), worth: Number.POSITIVE_INFINITY };
}
