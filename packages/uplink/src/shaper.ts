import type { Urgency } from "@covey/proto";

/** Turns are about this long, so an urgent sender never waits longer for another's. */
const TURN_SECONDS = 0.005;
/** Timers run late, and this much lost time is made up for. */
const CATCH_UP_MS = 20;

/** A sender's place in the queue. Its urgency may rise while it waits. */
export interface Standing {
  urgency: Urgency;
  dueSeconds: number;
}

/** Lets bytes out at a rate: the most urgent first, then the earliest due, and equals in turn. */
export class Shaper {
  /** How long all the bytes so far have taken at their rate. */
  busyMs = 0;
  readonly #waiting: { standing: Standing; bytes: number; go(): void }[] = [];
  #freeAtMs = 0;
  #isScheduled = false;

  /** In bytes a second. */
  constructor(public rate: number) {}

  get turnBytes(): number {
    return Math.ceil(this.rate * TURN_SECONDS);
  }

  take(bytes: number, standing: Standing): Promise<void> {
    return new Promise((go) => {
      this.#waiting.push({ standing, bytes, go });
      this.#schedule();
    });
  }

  /** One turn at a time and never at once, so that the sender who had the last can join the queue again first. */
  #schedule(): void {
    if (this.#isScheduled || this.#waiting.length === 0) return;
    this.#isScheduled = true;
    const waitMs = this.#freeAtMs - performance.now();
    if (waitMs > 0) setTimeout(() => this.#grant(), waitMs);
    else setImmediate(() => this.#grant());
  }

  #grant(): void {
    const best = this.#waiting.reduce((a, b) => (isAhead(b.standing, a.standing) ? b : a));
    this.#waiting.splice(this.#waiting.indexOf(best), 1);
    const costMs = (1000 * best.bytes) / this.rate;
    this.#freeAtMs = Math.max(this.#freeAtMs, performance.now() - CATCH_UP_MS) + costMs;
    this.busyMs += costMs;
    this.#isScheduled = false;
    best.go();
    this.#schedule();
  }
}

function isAhead(a: Standing, b: Standing): boolean {
  return a.urgency === b.urgency ? a.dueSeconds < b.dueSeconds : a.urgency < b.urgency;
}
