import { Urgency } from "@covey/proto";

/** A fetch of each urgency starts only while fewer than this many are running. */
interface Limits {
  viewers: number;
  readAhead: number;
  /** Fills count only one another. */
  fills: number;
  /** Whether a fill may start while a viewer is fetching. */
  hasScheduler: boolean;
}

const FROM_DISKS: Limits = { viewers: 24, readAhead: 10, fills: 2, hasScheduler: false };
/** The sender decides the order, so it should know of every fetch. These only bound the memory. */
export const ACROSS_THE_UPLINK: Limits = { viewers: 96, readAhead: 64, fills: 8, hasScheduler: true };

interface Job {
  readonly urgency: Urgency;
}

/** Takes turns at one kind of source: viewers first, then read-ahead, then fills. */
export class FetchQueue {
  readonly #running = new Set<Job>();
  readonly #waiting = new Map<Job, () => void>();

  constructor(private readonly limits = FROM_DISKS) {}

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
    const { viewers, readAhead, fills, hasScheduler } = this.limits;
    this.#start(Urgency.UNSPECIFIED, viewers - this.#running.size);
    this.#start(Urgency.READ_AHEAD, readAhead - this.#running.size);
    const filling = [...this.#running].filter(({ urgency }) => urgency === Urgency.FILL).length;
    if (hasScheduler || filling === this.#running.size) this.#start(Urgency.FILL, fills - filling);
  }

  #start(urgency: Urgency, most: number): void {
    let room = most;
    for (const [job, start] of this.#waiting) {
      if (room <= 0) return;
      if (job.urgency !== urgency) continue;
      room--;
      this.#waiting.delete(job);
      this.#running.add(job);
      start();
    }
  }
}
