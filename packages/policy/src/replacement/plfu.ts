import { RecentMap } from "../recent-map.ts";
import type { CacheEntry, Layout } from "./cache-entry.ts";
import { bidAnything, REMEMBERED_TITLES, type Replacement } from "./replacement.ts";

/** The paper's k is 2,000 packets of 1,200 bytes, and a title's last part is five times that. */
const CUT_BYTES = 2000 * 1200;
const LAST_PART_CUTS = 5;
/** The paper leaves its window open. Ours is the day under way and the one before. */
const DAY_MS = 86_400_000;
const MOST_PLAYS = 0xffff;
const NO_PLAYS = new Uint16Array(0);

interface Plays {
  day: number;
  /** By rank: today's, and yesterday's. */
  counts: [Uint16Array, Uint16Array];
}

/** Partial LFU, after Hsueh and Wang: the title whose last cached part was played least loses some of it. */
export class Plfu implements Replacement {
  readonly sparesTitlesInUse = true;
  readonly bid = bidAnything;
  readonly #titles = new RecentMap<Plays>(REMEMBERED_TITLES / 10);

  visit({ key, blockCount }: Layout, rank: number, nowMs: number): void {
    const plays = this.#titles.use(key, () => ({ day: 0, counts: [NO_PLAYS, NO_PLAYS] }));
    const counts = countsOn(plays, nowMs);
    if (rank >= counts[0].length) {
      const longer = new Uint16Array(Math.min(blockCount, 2 * (rank + 1)));
      longer.set(counts[0]);
      counts[0] = longer;
    }
    counts[0][rank] = Math.min(MOST_PLAYS, counts[0][rank] + 1);
  }

  worth(entry: CacheEntry, nowMs: number): number {
    const plays = this.#titles.get(entry.layout.key);
    if (!plays) return 0;
    const [today, yesterday] = countsOn(plays, nowMs);
    const lastPart = lastRanks(entry, LAST_PART_CUTS * blocksACut(entry.layout));
    return lastPart.reduce((sum, rank) => sum + (today[rank] ?? 0) + (yesterday[rank] ?? 0), 0);
  }

  cut(entry: CacheEntry): number {
    return lastRanks(entry, blocksACut(entry.layout))[blocksACut(entry.layout) - 1] ?? 0;
  }
}

/** From the last backwards. */
function lastRanks({ ranks }: CacheEntry, count: number): number[] {
  const last: number[] = [];
  for (let rank = ranks.last; rank >= 0 && last.length < count; rank = ranks.before(rank)) last.push(rank);
  return last;
}

function blocksACut({ blockSize }: Layout): number {
  return Math.max(1, Math.round(CUT_BYTES / blockSize));
}

function countsOn(plays: Plays, nowMs: number): Plays["counts"] {
  const day = Math.floor(nowMs / DAY_MS);
  if (day > plays.day) plays.counts = [NO_PLAYS, day === plays.day + 1 ? plays.counts[0] : NO_PLAYS];
  plays.day = day;
  return plays.counts;
}
