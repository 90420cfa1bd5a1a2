import { RecentMap } from "../recent-map.ts";
import type { Layout, Stock } from "../shelf/stock.ts";
import { bidAnything, REMEMBERED_TITLES, type Replacement } from "./replacement.ts";

/** The paper's k is 2,000 packets of 1,200 bytes, and a title's last part is five times that. */
const CUT_BYTES = 2000 * 1200;
const LAST_PART_CUTS = 5;
/** The paper leaves its window open. Ours is the day under way and the one before. */
const DAY_MS = 86_400_000;

interface Plays {
  day: number;
  /** By rank: today's, and yesterday's. */
  counts: [Map<number, number>, Map<number, number>];
}

/** Partial LFU, after Hsueh and Wang: the title whose last cached part was played least loses some of it. */
export class Plfu implements Replacement {
  readonly sparesTitlesInUse = true;
  readonly bid = bidAnything;
  readonly #titles = new RecentMap<Plays>(REMEMBERED_TITLES / 10);

  visit({ key }: Layout, rank: number, nowMs: number): void {
    const plays = this.#titles.use(key, () => ({ day: 0, counts: [new Map(), new Map()] }));
    const [today] = countsOn(plays, nowMs);
    today.set(rank, (today.get(rank) ?? 0) + 1);
  }

  worth({ layout, ranks }: Stock, nowMs: number): number {
    const plays = this.#titles.get(layout.key);
    if (!plays) return 0;
    const [today, yesterday] = countsOn(plays, nowMs);
    const lastPart = ranks.slice(-LAST_PART_CUTS * blocksACut(layout));
    return lastPart.reduce((sum, rank) => sum + (today.get(rank) ?? 0) + (yesterday.get(rank) ?? 0), 0);
  }

  cut({ layout, ranks }: Stock): number {
    return ranks.at(-blocksACut(layout)) ?? 0;
  }
}

function blocksACut({ blockSize }: Layout): number {
  return Math.max(1, Math.round(CUT_BYTES / blockSize));
}

function countsOn(plays: Plays, nowMs: number): Plays["counts"] {
  const day = Math.floor(nowMs / DAY_MS);
  if (day > plays.day) plays.counts = [new Map(), day === plays.day + 1 ? plays.counts[0] : new Map()];
  plays.day = day;
  return plays.counts;
}
