/** What one receiver report says of the time since the last. Rates are in bytes a second. */
export interface Feedback {
  deliveredRate: number;
  packets: number;
  lostPackets: number;
  /** How much longer than at best the packets took. */
  queueMs: number;
  /** Whether the sender had more to send than its rate allowed. Otherwise the link has not been tried. */
  wasBacklogged: boolean;
}

export interface RateController {
  readonly rate: number;
  step(feedback: Feedback): void;
}

export const REPORT_MS = 100;
const BOUND = 0.9;
const [LEAST_ESTIMATE, FIRST_ESTIMATE] = [4000, 125_000];
export const FULL_QUEUE_MS = 25;
/** A radio link loses packets however slowly they come, so only more than this is taken for a full link. */
export const HEAVY_LOSS = 0.15;
const LOSS_SAMPLE_PACKETS = 60;
/** The estimate's growth in a step: until the link is first full, and afterwards for each calm step so far. */
const [FIRST_GROWTH, GROWTH, MOST_GROWTH] = [0.2, 0.001, 0.1];

/** The rate of the best layer that fits under a bound, if any does. */
export function bestLayer(layerRates: readonly number[], bound: number): number | undefined {
  const fitting = layerRates.filter((rate) => rate <= bound);
  return fitting.length > 0 ? Math.max(...fitting) : undefined;
}

/**
 * Exponential rate control, after Chang, Lee, Tsao and Chen. Where they run iperf, the bandwidth is read off the
 * transfer: a full link delivers exactly its bandwidth, and while it is not full the estimate creeps up.
 */
export class ExponentialRate implements RateController {
  rate = BOUND * FIRST_ESTIMATE;
  layerRates: readonly number[] = [];
  /** False while the estimate is only a guess. */
  hasMeasured = false;
  #estimate = FIRST_ESTIMATE;
  #isFalling = false;
  /** The rate at which the present curve began, and the steps taken along it. */
  #from = this.rate;
  #steps = 0;
  readonly #sample = { packets: 0, lost: 0 };

  get upperBound(): number {
    return BOUND * this.#estimate;
  }

  /** Goes on from a rate that was found in some other way. */
  restartAt(rate: number): void {
    [this.rate, this.#from, this.#steps, this.#estimate] = [rate, rate, 0, rate / BOUND];
  }

  step(feedback: Feedback): void {
    const isFull = this.#hasHeavyLoss(feedback) || (feedback.queueMs > FULL_QUEUE_MS && feedback.wasBacklogged);
    if (!isFull && !feedback.wasBacklogged) return;
    if (isFull !== this.#isFalling) [this.#isFalling, this.#from, this.#steps] = [isFull, this.rate, 0];

    if (isFull) {
      // One report may show no more than a busy receiver.
      this.#estimate = Math.max(LEAST_ESTIMATE, this.#estimate / 2, feedback.deliveredRate);
      this.hasMeasured = true;
    } else {
      this.#estimate *= 1 + (this.hasMeasured ? Math.min(MOST_GROWTH, GROWTH * this.#steps) : FIRST_GROWTH);
    }
    const upper = this.upperBound;
    // The falling curve passes zero after 3.3 steps, so the lower bound is its floor.
    const lower = Math.max(bestLayer(this.layerRates, upper) ?? 0, 0.75 * upper);
    const curve = isFull
      ? this.#from * (1 - 0.1 * 2 ** this.#steps)
      : (upper - lower) * (1 - 2 ** -(this.#steps + 1)) + lower;
    this.rate = Math.max(lower, Math.min(upper, curve));
    this.#steps++;
  }

  #hasHeavyLoss({ packets, lostPackets }: Feedback): boolean {
    const sample = this.#sample;
    const kept = Math.max(0, 1 - packets / LOSS_SAMPLE_PACKETS);
    sample.packets = kept * sample.packets + packets;
    sample.lost = kept * sample.lost + lostPackets;
    return lostPackets > 0 && sample.lost > HEAVY_LOSS * Math.max(LOSS_SAMPLE_PACKETS / 2, sample.packets);
  }
}
