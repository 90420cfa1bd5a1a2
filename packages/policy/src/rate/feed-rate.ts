import { ExponentialRate, type Feedback, FULL_QUEUE_MS, HEAVY_LOSS, REPORT_MS } from "./exponential.ts";

export interface FeedFeedback extends Feedback {
  /** How fast the packets that `deliveredRate` counts were sent. */
  sentRate: number;
  rttMs: number;
}

/** A spell of sharing the link with TCP. */
interface Contest {
  windowBytes: number;
  rate: number;
  sinceMs: number;
  backedOffMs: number;
  /** As in TCP, the window grows exponentially until the first loss, or until the queue is longer than this. */
  slowStartMs: number;
  /** When a queue was last seen. */
  queuedMs: number;
}

const PACKET_BYTES = 1200;
/** Alone on a link, the falling curve drains a queue well within this time and two round trips. */
const DRAIN_MS = 500;
const BACK_OFF = 0.7;
/** Random loss must not squeeze the feed below this share of what it had alone. */
const LEAST_SHARE = 0.25;
/** A rival may have left, and the queue be all our own, so the curves get another try this often. */
const RETRY_MS = 10_000;

/**
 * The rate of a site's packet feed. Alone on the link it follows the exponential curves, which keep the queue empty.
 * TCP fills any queue and would take everything from such a sender, so beside TCP it does as TCP does: it grows by a
 * packet each round trip, and backs off at a loss.
 */
export class FeedRate {
  readonly curves = new ExponentialRate();
  /** The most that the link has lately carried with an empty queue. */
  #clearRate = 0;
  /** A queue that has stood since a time, and its greatest length. */
  #standing: { sinceMs: number; mostMs: number } | undefined;
  #contest: Contest | undefined;
  #contestedRate = 0;

  get rate(): number {
    return this.#contest?.rate ?? this.curves.rate;
  }

  /** Undefined until the link has been full. */
  get upperBound(): number | undefined {
    return this.curves.hasMeasured ? (this.#contest?.rate ?? this.curves.upperBound) : undefined;
  }

  get hasRival(): boolean {
    return this.#contestedRate > 0;
  }

  step(feedback: FeedFeedback, nowMs: number): void {
    if (this.#contest) return void this.#compete(this.#contest, feedback, nowMs);
    const { deliveredRate, queueMs, rttMs } = feedback;
    this.curves.step(feedback);
    if (queueMs <= FULL_QUEUE_MS)
      [this.#clearRate, this.#contestedRate] = [Math.max(deliveredRate, 0.99 * this.#clearRate), 0];
    if (!this.#isOthersQueue(feedback, nowMs)) return;

    const rate = this.#contestedRate || Math.max(deliveredRate, this.#clearRate / 2);
    this.#contest = {
      windowBytes: (rate * rttMs) / 1000,
      rate,
      sinceMs: nowMs,
      backedOffMs: nowMs,
      queuedMs: nowMs,
      slowStartMs: this.hasRival ? 0 : queueMs + rttMs,
    };
    [this.#contestedRate, this.#standing] = [rate, undefined];
  }

  #isOthersQueue({ deliveredRate, sentRate, queueMs, rttMs, wasBacklogged }: FeedFeedback, nowMs: number): boolean {
    const standing = this.#standing ?? { sinceMs: nowMs, mostMs: queueMs };
    standing.mostMs = Math.max(standing.mostMs, queueMs);
    // On a link that has faded, it is our own packets that keep the queue up.
    const isOurs = sentRate > 1.25 * deliveredRate || queueMs < standing.mostMs - FULL_QUEUE_MS;
    this.#standing = queueMs > FULL_QUEUE_MS && wasBacklogged && !isOurs ? standing : undefined;
    return this.#standing !== undefined && nowMs - standing.sinceMs > DRAIN_MS + 2 * rttMs;
  }

  #compete(
    contest: Contest,
    { packets, lostPackets, queueMs, rttMs, wasBacklogged }: FeedFeedback,
    nowMs: number,
  ): void {
    const isSlowStart = queueMs < contest.slowStartMs && contest.slowStartMs > 0;
    if (!isSlowStart || lostPackets > 0) contest.slowStartMs = 0;
    if (lostPackets > 0 && (isSlowStart || nowMs - contest.backedOffMs > 2 * rttMs)) {
      contest.windowBytes *= BACK_OFF;
      contest.backedOffMs = nowMs;
      if (lostPackets > Math.max(3, HEAVY_LOSS * packets)) this.#clearRate *= BACK_OFF;
    } else if (wasBacklogged) {
      contest.windowBytes += ((isSlowStart ? contest.windowBytes / 2 : PACKET_BYTES) * REPORT_MS) / rttMs;
    }
    contest.windowBytes = Math.max(contest.windowBytes, 2 * PACKET_BYTES);
    this.#contestedRate = contest.rate = Math.max((1000 * contest.windowBytes) / rttMs, LEAST_SHARE * this.#clearRate);

    if (queueMs > FULL_QUEUE_MS) contest.queuedMs = nowMs;
    if (nowMs - contest.queuedMs < Math.max(1000, 4 * rttMs) && nowMs - contest.sinceMs < RETRY_MS) return;
    this.curves.restartAt(contest.rate);
    this.#contest = undefined;
  }
}
