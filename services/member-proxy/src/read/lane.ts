import { Urgency } from "@covey/proto";

/** A fetch of each urgency starts only while fewer than this many are running. */
const LIMITS: readonly [Urgency, number][] = [
  [Urgency.UNSPECIFIED, 24],
  [Urgency.READ_AHEAD, 10],
  [Urgency.FILL, 2],
];

interface Job {
  readonly urgency: Urgency;
}

/** Takes turns at one kind of source: viewers first, then read-ahead, and fills only while no viewer is fetching. */
export class Lane {
  readonly #running = new Set<Job>();
  readonly #waiting = new Map<Job, () => void>();

  async run<T>(job: Job, work: () => Promise<T>): Promise<T> {
    await new Promise<void>((start) => {
      this.#waiting.set(job, start);
      this.advance();
    });
    try {
      return await work();
    } finally {
      this.#running.delete(job);
      this.advance();
    }
  }

  /** Starts whatever may start. To be called when a job's urgency has risen. */
  advance(): void {
    for (const [urgency, limit] of LIMITS) {
      if (urgency === Urgency.FILL && [...this.#running].some((job) => job.urgency !== Urgency.FILL)) return;
      for (const [job, start] of this.#waiting) {
        if (this.#running.size >= limit) return;
        if (job.urgency !== urgency) continue;
        this.#waiting.delete(job);
        this.#running.add(job);
        start();
      }
    }
  }
}
