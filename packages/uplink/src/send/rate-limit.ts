/** Turns are about this long, so an urgent sender never waits longer for another's. */
const TURN_SECONDS = 0.005;
/** Timers run late, and this much lost time is made up for. */
const CATCH_UP_MS = 20;

/** Lets bytes out at a rate, in bytes a second. */
export class RateLimit {
  /** How long all the bytes so far have taken at their rate. */
  busyMs = 0;
  #freeAtMs = 0;

  constructor(public rate: number) {}

  get turnBytes(): number {
    return Math.ceil(this.rate * TURN_SECONDS);
  }

  waitMs(nowMs: number): number {
    return Math.max(0, this.#freeAtMs - nowMs);
  }

  take(bytes: number, nowMs: number): void {
    const costMs = (1000 * bytes) / this.rate;
    this.#freeAtMs = Math.max(this.#freeAtMs, nowMs - CATCH_UP_MS) + costMs;
    this.busyMs += costMs;
  }
}
