import { DECILES } from "./deciles.ts";

/** How much one title was watched. */
export interface Usage {
  path: string;
  /** The latest size known; 0 once the title has left the library. */
  sizeBytes: number;
  viewings: number;
  watchedBytes: number;
  /** Those bytes by the decile of the title that they lie in, in play order; empty where that is not known. */
  watchedTenths: number[];
}

export interface Total extends Usage {
  /** The numbers of the first and the last period that it appears in. */
  firstPeriod: number;
  lastPeriod: number;
}

export interface Period {
  readonly number: number;
  readonly titles: ReadonlyMap<string, Usage>;
}

/** Counts for one title in one period. Past this many, the oldest periods go early. */
const MAX_ENTRIES = 4_000_000;
const NOTHING = { viewings: 0, watchedBytes: 0, watchedTenths: [] };

/**
 * Viewings over a sliding window of periods. A period without any does not count, so a holiday does not make a
 * campus forget its courses.
 */
export class History {
  readonly #closed: { number: number; titles: Map<string, Usage> }[] = [];
  #open = { number: 0, titles: new Map<string, Usage>() };
  readonly #totals = new Map<string, Total & { periods: number }>();
  #entries = 0;
  #viewings = 0;
  /** The running count of all viewings, as each closed period began and ended. */
  readonly #marks = new Map<number, { before: number; after: number }>();

  constructor(private readonly windowPeriods: number) {}

  get open(): Period {
    return this.#open;
  }

  /** Oldest first. */
  get closed(): readonly Period[] {
    return this.#closed;
  }

  /** Each title's sums over the closed periods, which is what plans are made from. */
  get totals(): ReadonlyMap<string, Readonly<Total>> {
    return this.#totals;
  }

  /** The open period included. */
  get allViewings(): number {
    let sum = 0;
    for (const titles of [this.#totals, this.#open.titles]) for (const { viewings } of titles.values()) sum += viewings;
    return sum;
  }

  /** Each title's sums with the open period included. */
  live(): Usage[] {
    const sums = new Map<string, Usage>();
    for (const titles of [this.#totals, this.#open.titles]) for (const usage of titles.values()) addTo(sums, usage);
    return [...sums.values()];
  }

  /** How many viewings a title would have had since its last, had it kept its share of them. */
  missedViewings({ viewings, firstPeriod, lastPeriod }: Readonly<Total>): number {
    const before = this.#marks.get(Math.max(firstPeriod, this.#closed[0]?.number ?? 0))?.before ?? 0;
    const after = this.#marks.get(lastPeriod)?.after ?? 0;
    return (viewings * (this.#viewings - after)) / Math.max(1, after - before);
  }

  add(usage: Readonly<Usage>): void {
    const { titles } = this.#open;
    if (titles.size < MAX_ENTRIES / 2 || titles.has(usage.path)) addTo(titles, usage);
    const total = this.#totals.get(usage.path);
    if (total) total.sizeBytes = usage.sizeBytes;
  }

  /** Returns the periods that had the title. */
  forget(path: string): Period[] {
    const closed = this.#closed.filter(({ titles }) => titles.delete(path));
    this.#entries -= closed.length;
    this.#totals.delete(path);
    return this.#open.titles.delete(path) ? [...closed, this.#open] : closed;
  }

  /** Adds all that one path has to another's. Returns the periods that have changed. */
  rename(from: string, to: string, sizeBytes: number): Period[] {
    if (from === to || !(this.#totals.has(from) || this.#open.titles.has(from))) return [];
    const changed = [...this.#closed, this.#open].filter(({ titles }) => titles.has(from) || titles.has(to));
    for (const path of [from, to]) {
      this.#entries -= this.#totals.get(path)?.periods ?? 0;
      this.#totals.delete(path);
    }
    for (const period of changed) {
      const { titles } = period;
      addTo(titles, { ...(titles.get(from) ?? NOTHING), path: to, sizeBytes });
      titles.delete(from);
      if (period !== this.#open) this.#total(titles.get(to) as Usage, period.number);
    }
    return changed;
  }

  /** Ends the open period, if anyone began a viewing in it. */
  closePeriod(): void {
    if ([...this.#open.titles.values()].some((usage) => usage.viewings > 0)) this.beginPeriod(this.#open.number + 1);
  }

  /** Ends the open period whatever it holds; for rebuilding a history that was stored. */
  beginPeriod(number: number): void {
    if (this.#open.titles.size > 0) this.#enter(this.#open);
    this.#open = { number, titles: new Map() };
    while (this.#closed.length > this.windowPeriods || this.#entries > MAX_ENTRIES) this.#dropOldest();
  }

  #enter(period: { number: number; titles: Map<string, Usage> }): void {
    this.#closed.push(period);
    const before = this.#viewings;
    for (const usage of period.titles.values()) {
      this.#total(usage, period.number);
      this.#viewings += usage.viewings;
    }
    this.#marks.set(period.number, { before, after: this.#viewings });
  }

  #total(usage: Usage, period: number): void {
    const total = this.#totals.get(usage.path) ?? {
      ...nothingOf(usage),
      periods: 0,
      firstPeriod: period,
      lastPeriod: 0,
    };
    this.#totals.set(usage.path, total);
    accumulate(total, usage, 1);
    total.periods++;
    total.lastPeriod = period;
    this.#entries++;
  }

  #dropOldest(): void {
    const [oldest] = this.#closed.splice(0, 1);
    this.#marks.delete(oldest.number);
    for (const usage of oldest.titles.values()) {
      this.#entries--;
      const total = this.#totals.get(usage.path);
      if (total && --total.periods > 0) accumulate(total, usage, -1);
      else this.#totals.delete(usage.path);
    }
  }
}

function nothingOf({ path, sizeBytes }: Usage): Usage {
  return { path, sizeBytes, viewings: 0, watchedBytes: 0, watchedTenths: [] };
}

function addTo(sums: Map<string, Usage>, usage: Usage): void {
  const sum = sums.get(usage.path) ?? nothingOf(usage);
  sums.set(usage.path, sum);
  sum.sizeBytes = usage.sizeBytes;
  accumulate(sum, usage, 1);
}

function accumulate(sum: Usage, usage: Usage, sign: 1 | -1): void {
  sum.viewings += sign * usage.viewings;
  sum.watchedBytes += sign * usage.watchedBytes;
  for (const [i, bytes] of usage.watchedTenths.slice(0, DECILES).entries())
    sum.watchedTenths[i] = (sum.watchedTenths[i] ?? 0) + sign * bytes;
}
