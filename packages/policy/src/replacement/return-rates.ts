const CLASSES = 12;
const AGES = 28;
/** How many returns a guess counts for in each cell, and the guess that a viewing more doubles the rate. */
const FIRST_GUESS_WEIGHT = 0.5;
const GUESS_WEIGHT = 10;
const [FIRST_STEP, STEP_WEIGHT] = [2, 4];
const GUESS_SCALE = 50;
/** When this many returns have been seen, all that was learnt counts for half. */
const MAX_RETURNS = 50_000;

export interface Waiting {
  viewings: number;
  /** In viewings of other titles since its last. */
  age: number;
}

/**
 * Learns how soon titles are viewed again, by how often and how long ago they were viewed. Where popularity is steady
 * the table comes to rank by frequency, and where it is fleeting, by recency.
 */
export class ReturnRates {
  readonly #returns = new Float64Array(CLASSES * AGES);
  /** Time spent in each cell by waits that are over. */
  readonly #waited = new Float64Array(CLASSES * AGES);
  readonly #rates = new Float64Array(CLASSES * AGES);
  #returnCount = 0;

  constructor() {
    this.update([]);
  }

  rateOf(viewings: number, age: number): number {
    return this.#rates[classOf(viewings) * AGES + ageBand(age)];
  }

  /** A wait has ended: by a new viewing, or because the title is being forgotten. */
  endWait(wait: Waiting, hasReturned: boolean): void {
    addWait(this.#waited, wait);
    if (!hasReturned) return;
    this.#returns[classOf(wait.viewings) * AGES + ageBand(wait.age - 1)]++;
    if (++this.#returnCount < MAX_RETURNS) return;
    this.#returnCount /= 2;
    for (const table of [this.#returns, this.#waited]) for (const cell of table.keys()) table[cell] /= 2;
  }

  /** The waits still under way count too, or titles that never return would go unnoticed. */
  update(underWay: Iterable<Waiting>): void {
    const waited = this.#waited.slice();
    for (const wait of underWay) addWait(waited, wait);
    // Each class starts from a guess: the class below it, times the step that the classes so far have shown.
    let guesses = Array.from({ length: AGES }, (_, band) => 1 / (8 * (2 ** band + GUESS_SCALE)));
    const step = { seen: FIRST_STEP * STEP_WEIGHT, expected: STEP_WEIGHT };
    for (let kind = 0; kind < CLASSES; kind++) {
      const cells = guesses.map((_, band) => ({
        returns: this.#returns[kind * AGES + band],
        waited: waited[kind * AGES + band],
      }));
      for (const [band, cell] of kind > 0 ? cells.entries() : []) {
        step.seen += cell.returns;
        step.expected += cell.waited * guesses[band];
      }
      const factor = kind > 0 ? Math.max(1, step.seen / step.expected) : 1;
      const weight = kind > 0 ? GUESS_WEIGHT : FIRST_GUESS_WEIGHT;
      guesses = fallingRates(
        cells.map((cell, band) => ({
          returns: cell.returns + weight,
          waited: cell.waited + weight / (factor * guesses[band]),
        })),
      );
      this.#rates.set(guesses, kind * AGES);
    }
  }
}

function classOf(viewings: number): number {
  return Math.min(CLASSES - 1, viewings <= 4 ? Math.max(0, viewings - 1) : Math.floor(2 * Math.log2(viewings)) - 1);
}

function ageBand(age: number): number {
  return Math.min(AGES - 1, 31 - Math.clz32(Math.max(0, age) + 1));
}

function addWait(table: Float64Array, { viewings, age }: Waiting): void {
  const row = classOf(viewings) * AGES;
  for (let band = ageBand(age); band >= 0; band--) table[row + band] += Math.min(age + 1, 2 << band) - (1 << band);
}

/** The best fit that never rises with age, found by pooling neighbours. Pooling is what makes few returns enough. */
function fallingRates(cells: readonly { returns: number; waited: number }[]): number[] {
  const pools: { returns: number; waited: number; cells: number }[] = [];
  for (const cell of cells) {
    const pool = { ...cell, cells: 1 };
    for (
      let last = pools.at(-1);
      last && last.returns / last.waited <= pool.returns / pool.waited;
      last = pools.at(-1)
    ) {
      pools.pop();
      for (const sum of ["returns", "waited", "cells"] as const) pool[sum] += last[sum];
    }
    pools.push(pool);
  }
  return pools.flatMap((pool) => new Array(pool.cells).fill(pool.returns / pool.waited));
}
