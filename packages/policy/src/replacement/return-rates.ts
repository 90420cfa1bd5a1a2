/** How long a viewing takes to fade, in turns. A turn is one viewing of any title. */
const LIFETIMES = [8, 32, 128, 512, 2048, 8192, 32_768, 131_072, 524_288];
const FADE_PER_TURN = LIFETIMES.map((lifetime) => Math.exp(-1 / lifetime));
const SCALES = LIFETIMES.length;
/** Each lifetime has three predictors. They count a title's last viewing, all its viewings, and all but its first. */
const [ALL, REPEATS, PREDICTORS] = [SCALES, 2 * SCALES, 3 * SCALES];
const VIEWED_ONCE: readonly number[] = Array.from({ length: PREDICTORS }, (_, i) => Number(i < REPEATS));
/** How far one return moves the weights. Predictors that agree on a title hardly move, so this can be large. */
const STEP = 1 / 8;
/** A title this many times above the marginal rate stays whatever the weights are, so its returns count for less. */
const SAFE_MULTIPLE = 30;
/** Each predictor keeps this much weight, from which it can recover when the traffic changes. */
const LEAST_WEIGHT = 4e-6;
/** Half goes to counts, or a scan would clear a new cache of its favourites before any return could teach it. */
const FIRST_WEIGHTS = { last: 0.055, counts: 0.0275 };
/** These keep every rate finite and above zero. */
const [LEAST_TOTAL, MAX_AGE] = [1e-9, 50_000_000];

/** What is remembered of one title's viewings. */
export interface Trail {
  lastTurn: number;
  /** Each predictor's count at that turn. */
  counts: readonly number[];
  /** Its rate at some turn, because one eviction asks for it many times. */
  rate: number;
  ratedTurn: number;
}

/**
 * Estimates each title's chance of being the next to return, as a weighted mean of predictors that range from LRU to
 * LFU. Each return moves weight to those that expected it (online expectation-maximisation), so the mean ranks by
 * frequency where popularity is steady and by recency where it is fleeting.
 */
export class ReturnRates {
  /** The rate of the title that was most recently up for eviction. */
  marginalRate = Number.POSITIVE_INFINITY;
  readonly #weights = new Float64Array(PREDICTORS).fill(FIRST_WEIGHTS.last).fill(FIRST_WEIGHTS.counts, ALL);
  /** Each predictor's counts, summed over all titles. */
  readonly #totals = new Float64Array(PREDICTORS).fill(LEAST_TOTAL);
  #turn = 0;

  /** Counts a title's first viewing. */
  begin(): Trail {
    for (let i = 0; i < PREDICTORS; i++) this.#advanceTotal(i, VIEWED_ONCE[i]);
    return { lastTurn: ++this.#turn, counts: VIEWED_ONCE, rate: 0, ratedTurn: 0 };
  }

  /** Counts a further viewing, and learns from it. */
  repeat(trail: Trail): void {
    const rate = this.rateOf(trail);
    const step = STEP * Math.min(1, (SAFE_MULTIPLE * this.marginalRate) / rate);
    const counts = trail.counts.slice();
    for (let scale = 0; scale < SCALES; scale++) {
      const fade = this.#fadeOf(trail, scale);
      for (let i = scale; i < PREDICTORS; i += SCALES) {
        const credit = (this.#termOf(trail, i) * fade) / rate;
        this.#weights[i] += step * (credit + LEAST_WEIGHT - this.#weights[i]);
        const faded = counts[i] * fade * FADE_PER_TURN[scale];
        counts[i] = i < ALL ? 1 : faded + 1;
        this.#advanceTotal(i, counts[i] - faded);
      }
    }
    trail.counts = counts;
    trail.lastTurn = ++this.#turn;
  }

  rateOf(trail: Trail): number {
    if (trail.ratedTurn === this.#turn) return trail.rate;
    let rate = 0;
    for (let scale = 0; scale < SCALES; scale++) {
      const fade = this.#fadeOf(trail, scale);
      for (let i = scale; i < PREDICTORS; i += SCALES) rate += this.#termOf(trail, i) * fade;
    }
    trail.ratedTurn = this.#turn;
    trail.rate = rate;
    return rate;
  }

  #termOf({ counts }: Trail, predictor: number): number {
    return (this.#weights[predictor] * counts[predictor]) / this.#totals[predictor];
  }

  #fadeOf({ lastTurn }: Trail, scale: number): number {
    return Math.exp(-Math.min(MAX_AGE, this.#turn - lastTurn) / LIFETIMES[scale]);
  }

  #advanceTotal(predictor: number, added: number): void {
    const faded = this.#totals[predictor] * FADE_PER_TURN[predictor % SCALES];
    this.#totals[predictor] = Math.max(LEAST_TOTAL, faded + added);
  }
}
