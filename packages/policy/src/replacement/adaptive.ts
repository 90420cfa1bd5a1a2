import { RecentMap } from "../recent-map.ts";
import type { CacheEntry, Layout } from "./cache-entry.ts";
import { type Bid, REMEMBERED_TITLES, type Replacement } from "./replacement.ts";
import { ReturnRates, type Waiting } from "./return-rates.ts";

const PARTS = 10;
/** How many of a title's own viewings it takes to count as much as everyone's habits. */
const HABIT_WEIGHT = 10;
/** A newcomer gets the benefit of the doubt, but not so much that one long film could empty the disk. */
const DOUBT = 2;

interface Known {
  viewings: number;
  lastTurn: number;
  /** How many viewers have watched each decile. */
  watchers: number[];
}

/** Keeps the deciles that are most likely to be watched next: a title's return rate, times the share who get that far. */
export class Adaptive implements Replacement {
  readonly sparesTitlesInUse = false;
  readonly #rates = new ReturnRates();
  readonly #titles = new RecentMap<Known>(REMEMBERED_TITLES, (known) =>
    this.#rates.endWait(this.#waitOf(known), false),
  );
  /** Over all titles: the viewers of each decile, and the viewings that could have reached it. */
  readonly #habit = Array.from({ length: PARTS }, () => ({ watchers: 1, viewings: 1 }));
  #turn = 0;
  #updateTurn = 0;

  visit(layout: Layout, rank: number): void {
    const known = this.#titles.use(layout.key, () => ({
      viewings: 0,
      lastTurn: this.#turn,
      watchers: new Array(PARTS).fill(0),
    }));
    if (rank === layout.opening) this.#beginViewing(known, layout);
    const part = partOf(layout, rank);
    const share = 1 / (startOf(layout, part + 1) - startOf(layout, part));
    known.watchers[part] += share;
    this.#habit[part].watchers += share;
  }

  worth({ layout, lastRank }: CacheEntry): number {
    return this.#worthAt(layout, lastRank);
  }

  cut({ lastRank }: CacheEntry): number {
    return lastRank;
  }

  bid({ layout }: CacheEntry, rank: number): Bid {
    return { bytes: layout.bytesAt(rank), worth: DOUBT * this.#worthAt(layout, rank) };
  }

  #beginViewing(known: Known, layout: Layout): void {
    this.#turn++;
    if (known.viewings > 0) this.#rates.endWait(this.#waitOf(known), true);
    known.viewings++;
    known.lastTurn = this.#turn;
    for (const [part, habit] of this.#habit.entries())
      if (startOf(layout, part + 1) > startOf(layout, part)) habit.viewings++;
    if (this.#turn < this.#updateTurn) return;
    this.#updateTurn = this.#turn + 32 + this.#titles.size / 32;
    this.#rates.update(Array.from(this.#titles.values(), (each) => this.#waitOf(each)));
  }

  #worthAt(layout: Layout, rank: number): number {
    const { viewings = 0, lastTurn = this.#turn, watchers } = this.#titles.get(layout.key) ?? {};
    const age = this.#turn - lastTurn;
    const part = partOf(layout, rank);
    const habit = this.#habit[part].watchers / this.#habit[part].viewings;
    const reach =
      part === 0 ? 1 : Math.min(1, ((watchers?.[part] ?? 0) + HABIT_WEIGHT * habit) / (viewings + HABIT_WEIGHT));
    // Among equals, the older goes first, and then the longer.
    return this.#rates.rateOf(viewings, age) * reach * (1 + 0.001 / (1 + age) - part * 1e-12);
  }

  #waitOf({ viewings, lastTurn }: Known): Waiting {
    return { viewings, age: this.#turn - lastTurn };
  }
}

function partOf({ blockCount }: Layout, rank: number): number {
  return Math.floor((rank * PARTS) / blockCount);
}

function startOf({ blockCount }: Layout, part: number): number {
  return Math.ceil((part * blockCount) / PARTS);
}
