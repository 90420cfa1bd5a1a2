/** What the kernel has learnt of a site's connections since it was last asked. */
export interface TcpSample {
  deliveredBytes: number;
  /** How much longer than at best a round trip takes now. */
  queueMs: number;
  leastRttMs: number;
}

/** Several connections' samples as one. Those that have delivered most know the queue best. */
export function sumOfSamples(samples: readonly TcpSample[]): TcpSample {
  const deliveredBytes = samples.reduce((sum, sample) => sum + sample.deliveredBytes, 0);
  return {
    deliveredBytes,
    queueMs: samples.reduce((sum, sample) => sum + sample.queueMs * sample.deliveredBytes, 0) / deliveredBytes,
    leastRttMs: Math.min(...samples.map(({ leastRttMs }) => leastRttMs)),
  };
}

const AVERAGE_MS = 250;
const MEMORY_MS = 1000;
const [LEAST_GAIN, MOST_GAIN] = [0.7, 1.25];
const LEAST_SAMPLE_BYTES = 16 * 1024;
/** With a rival on the link it stays off for this long, and for twice as long each time that the rival is still there. */
const [FIRST_REST_MS, LONGEST_REST_MS] = [8000, 60_000];
/** A queue this long that meets the first bytes after a pause was there before them. */
const [PAUSE_MS, FOUND_QUEUE_MS] = [3000, 100];

/**
 * Keeps the queue of a full link short. Each TCP connection probes for itself, so together they overflow it, and a new
 * viewer's bytes wait behind the others' or are lost. While a queue stands the link delivers exactly its rate, and the
 * site sends a little more or less than that. A queue that will not drain is someone else's: then the brake lets go,
 * and the kernel competes for its share.
 */
export class Brake {
  /** In bytes a second; infinite while it is off. */
  rate = Number.POSITIVE_INFINITY;
  /**
   * Set while someone else keeps a queue of several round trips. BBR puts no more than two in flight, and so gets next
   * to nothing beside a sender that fills the queue until it overflows.
   */
  isOutqueued = false;
  #deliveredBytes = 0;
  #spell = { lastMs: Number.NEGATIVE_INFINITY, bytes: 0 };
  /** Oldest first, for as long as is remembered. */
  #history: { atMs: number; deliveredBytes: number; rate: number }[] = [];
  #queuedMs = Number.NEGATIVE_INFINITY;
  #draining: { sinceMs: number; mostMs: number } | undefined;
  #rest = { untilMs: 0, nextMs: FIRST_REST_MS };

  step({ deliveredBytes, queueMs, leastRttMs }: TcpSample, nowMs: number): void {
    const targetMs = 20 + leastRttMs / 10;
    const linkRate = this.#measure(deliveredBytes, leastRttMs, nowMs);
    if (queueMs > targetMs / 2) this.#queuedMs = nowMs;
    if (nowMs - this.#spell.lastMs > PAUSE_MS) this.#spell.bytes = 0;
    if (this.#spell.bytes < LEAST_SAMPLE_BYTES && queueMs > targetMs + FOUND_QUEUE_MS) this.#letGo(nowMs);
    this.#spell = { lastMs: nowMs, bytes: this.#spell.bytes + deliveredBytes };
    this.#watchForRival(queueMs, targetMs, leastRttMs, nowMs);
    if (nowMs < this.#rest.untilMs) this.isOutqueued ||= queueMs > 2 * leastRttMs + FOUND_QUEUE_MS / 2;
    if (queueMs < targetMs) this.isOutqueued = false;
    const isOn = nowMs >= this.#rest.untilMs && nowMs - this.#queuedMs < 200 + 2 * leastRttMs && linkRate > 0;
    const gain = 1 + (targetMs - queueMs) / Math.max(200, 1.75 * leastRttMs);
    this.rate = isOn ? linkRate * Math.max(LEAST_GAIN, Math.min(MOST_GAIN, gain)) : Number.POSITIVE_INFINITY;
  }

  /** To be called while a viewer is short of film. Finding out whether a rival has left would cost it seconds. */
  press(nowMs: number): void {
    if (this.isOutqueued) this.#rest.untilMs = Math.max(this.#rest.untilMs, nowMs + PAUSE_MS);
  }

  /** The best recent rate, or 0 if too little has been seen to tell. */
  #measure(bytes: number, leastRttMs: number, nowMs: number): number {
    this.#deliveredBytes += bytes;
    this.#history = this.#history.filter(({ atMs }) => nowMs - atMs < MEMORY_MS + 2 * leastRttMs);
    const from = this.#history.findLast(
      ({ atMs, deliveredBytes }) =>
        nowMs - atMs >= Math.max(AVERAGE_MS, 1.25 * leastRttMs) &&
        this.#deliveredBytes - deliveredBytes >= LEAST_SAMPLE_BYTES,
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
    if (!hasDrained && nowMs - draining.sinceMs > 800 + 3 * leastRttMs + 1.5 * queueMs) this.#letGo(nowMs);
  }

  #letGo(nowMs: number): void {
    if (nowMs < this.#rest.untilMs) return;
    this.#rest = { untilMs: nowMs + this.#rest.nextMs, nextMs: Math.min(LONGEST_REST_MS, 2 * this.#rest.nextMs) };
  }
}
