import { Urgency } from "@covey/proto";
import { LibraryError } from "../errors.ts";

/** For each site, in bytes a second. */
export const HASH_RATE = 256 * 1024 * 1024;
/** What no viewer waits for keeps to half of that, and so leaves the disk to those who do. */
const FILL_COST = 2;
const LEAST_BYTES = 64 * 1024;
const [MAX_SITE_WAITING, MAX_WAITING, ASSURED_WAITING] = [512, 16_384, 8];
const AT_ONCE = 3;
const CATCH_UP_MS = 100;

interface Ticket {
  urgency: Urgency;
  bytes: number;
  start(): void;
}

/** Bounds the hashing that sites ask for. Sites take turns, and within each, what a viewer waits for goes first. */
export class HashQueue {
  /** In the order of their next turns. */
  readonly #sites = new Map<string, { waiting: Ticket[]; freeAtMs: number; running: number }>();
  #running = 0;
  #waiting = 0;
  #timer: NodeJS.Timeout | undefined;

  async run<T>(name: string, urgency: Urgency, bytes: number, work: () => Promise<T>): Promise<T> {
    const site = this.#sites.get(name) ?? { waiting: [], freeAtMs: 0, running: 0 };
    if (site.waiting.length >= (this.#waiting < MAX_WAITING ? MAX_SITE_WAITING : ASSURED_WAITING))
      throw new LibraryError("unavailable", "too many hashes are being asked for");
    this.#sites.set(name, site);
    await new Promise<void>((start) => {
      site.waiting.splice(site.waiting.findLastIndex((other) => other.urgency <= urgency) + 1, 0, {
        urgency,
        bytes,
        start,
      });
      this.#waiting++;
      this.#advance();
    });
    try {
      return await work();
    } finally {
      this.#running--;
      site.running--;
      this.#advance();
    }
  }

  #advance(): void {
    clearTimeout(this.#timer);
    const nowMs = performance.now();
    for (const [name, site] of this.#sites)
      if (site.waiting.length + site.running === 0 && site.freeAtMs < nowMs) this.#sites.delete(name);
    while (this.#running < AT_ONCE) {
      // One place is always left for another site, and for a viewer.
      const eager = [...this.#sites].filter(
        ([, { waiting, running }]) =>
          waiting.length > 0 &&
          running < AT_ONCE - 1 &&
          (waiting[0].urgency !== Urgency.FILL || this.#running < AT_ONCE - 1),
      );
      const free = eager.filter(([, { freeAtMs }]) => freeAtMs <= nowMs);
      const next = free.find(([, { waiting }]) => waiting[0].urgency !== Urgency.FILL) ?? free[0];
      if (!next) {
        const dueMs = Math.min(...eager.map(([, { freeAtMs }]) => freeAtMs));
        if (eager.length > 0) this.#timer = setTimeout(() => this.#advance(), dueMs - nowMs);
        return;
      }
      const [name, site] = next;
      const { urgency, bytes, start } = site.waiting.shift() as Ticket;
      const costMs = (1000 * Math.max(LEAST_BYTES, bytes) * (urgency === Urgency.FILL ? FILL_COST : 1)) / HASH_RATE;
      site.freeAtMs = Math.max(site.freeAtMs, nowMs - CATCH_UP_MS) + costMs;
      this.#sites.delete(name);
      this.#sites.set(name, site);
      [site.running, this.#running, this.#waiting] = [site.running + 1, this.#running + 1, this.#waiting - 1];
      start();
    }
  }
}
