/** What the kernel has learnt of a site's connections since it was last asked. */
export interface TcpSample {
  deliveredBytes: number;
  /** How much longer than at best a round trip takes now. */
  queueMs: number;
  leastRttMs: number;
}

const AVERAGE_MS = 250;
const MEMORY_MS = 1000;
const [LEAST_GAIN, MOST_GAIN] = [0.7, 1.25];
const LEAST_SAMPLE_BYTES = 16 * 1024;
/** With a rival on the link it stays off for this long, and for twice as long each time that the rival is still there. */
const [FIRST_REST_MS, LONGEST_REST_MS] = [3000, 30_000];

/**
 * Keeps the queue of a full link short. Each TCP connection probes for itself, so together they overflow it, and a new
 * viewer's bytes wait behind the others' or are lost. While a queue stands the link delivers exactly its rate, and the
 * site sends a little more or less than that. A queue that will not drain is someone else's: then the brake lets go,
 * and the kernel competes for its share.
 */
export class Brake {
  /** In bytes a second; infinite while it is off. */
  rate = Number.POSITIVE_INFINITY;
  #deliveredBytes = 0;
  /** Oldest first, for as long as is remembered. */
  #history: { atMs: number; deliveredBytes: number; rate: number }[] = [];
  #queuedMs = Number.NEGATIVE_INFINITY;
  #draining: { sinceMs: number; mostMs: number } | undefined;
  #rest = { untilMs: 0, nextMs: FIRST_REST_MS };

  step({ deliveredBytes, queueMs, leastRttMs }: TcpSample, nowMs: number): void {
    const targetMs = 20 + leastRttMs / 10;
    const linkRate = this.#measure(deliveredBytes, leastRttMs, nowMs);
    if (queueMs > targetMs / 2) this.#queuedMs = nowMs;
    this.#watchForRival(queueMs, targetMs, leastRttMs, nowMs);
    const isOn = nowMs >= this.#rest.untilMs && nowMs - this.#queuedMs < 200 + 2 * leastRttMs && linkRate > 0;
    const gain = 1 + (targetMs - queueMs) / Math.max(200, 2.5 * leastRttMs);
    this.rate = isOn ? linkRate * Math.max(LEAST_GAIN, Math.min(MOST_GAIN, gain)) : Number.POSITIVE_INFINITY;
  }

  /** The best recent rate, or 0 if too little has been seen to tell. */
  #measure(bytes: number, leastRttMs: number, nowMs: number): number {
    this.#deliveredBytes += bytes;
    this.#history = this.#history.filter(({ atMs }) => nowMs - atMs < MEMORY_MS + 2 * leastRttMs);
    const from = this.#history.findLast(
      ({ atMs, deliveredBytes }) =>
        nowMs - atMs >= AVERAGE_MS && this.#deliveredBytes - deliveredBytes >= LEAST_SAMPLE_BYTES,
    );
    const rate = from ? (1000 * (this.#deliveredBytes - from.deliveredBytes)) / (nowMs - from.atMs) : 0;
    this.#history.push({ atMs: nowMs, deliveredBytes: this.#deliveredBytes, rate });
    return Math.max(...this.#history.map((entry) => entry.rate));
  }

  #watchForRival(queueMs: number, targetMs: number, leastRttMs: number, nowMs: number): void {
    if (queueMs < targetMs) this.#rest = { untilMs: 0, nextMs: FIRST_REST_MS };
    if (queueMs < 2.5 * targetMs || nowMs < this.#rest.untilMs) {
      this.#draining = undefined;
      return;
    }
    const draining = this.#draining ?? { sinceMs: nowMs, mostMs: queueMs };
    draining.mostMs = Math.max(draining.mostMs, queueMs);
    const hasDrained = queueMs < draining.mostMs - Math.max(targetMs, draining.mostMs / 20);
    this.#draining = hasDrained ? undefined : draining;
    if (hasDrained || nowMs - draining.sinceMs < 1000 + 2 * (leastRttMs + queueMs)) return;
    this.#rest = { untilMs: nowMs + this.#rest.nextMs, nextMs: Math.min(LONGEST_REST_MS, 2 * this.#rest.nextMs) };
  }
}
