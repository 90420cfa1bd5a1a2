import { LibraryError } from "@covey/library";
import { Scheduler } from "@covey/policy";
import type { Delivery } from "@covey/proto";
import { LRUCache } from "lru-cache";
import type { Job } from "./job.ts";
import { RateLimit } from "./rate-limit.ts";
import { SiteBrake } from "./site-brake.ts";
import { SiteFeed } from "./site-feed.ts";

/** Somewhere that jobs' bytes go: a member's session, or one ReadRange call. */
export interface Outlet {
  readonly jobs: Iterable<Job>;
  /** How many bytes it would send now. */
  room(nowMs: number): number;
  /** Whether its lack of room is due to a queue on the link, which others should then not add to. */
  isCrowded(nowMs: number): boolean;
  /** How soon to ask again, if it will not wake the site itself. */
  pollMs(nowMs: number): number;
  /** Returns how many bytes went. */
  send(job: Job, maxBytes: number, nowMs: number): number;
}

export const MAX_SITE_JOBS = 4096;
const LEAST_TURN_BYTES = 1328;
const HELD_POLL_MS = 5;
/** Then other sites, and all else in the process, get their turn. */
const TURNS_AT_ONCE = 16;

/** The sending end of one site's link. It holds the link's queue, so that the scheduler decides who waits. */
export class Site {
  readonly outlets = new Set<Outlet>();
  readonly feed = new SiteFeed();
  readonly brake = new SiteBrake();
  jobCount = 0;
  readonly #scheduler = new Scheduler();
  readonly #limits = new LRUCache<string, RateLimit>({ max: MAX_SITE_JOBS });
  #timer: NodeJS.Timeout | undefined;
  #isAwake = false;

  constructor(
    readonly name: string,
    /** The sender's own cap, in bytes a second. */
    private readonly cap: () => number,
  ) {}

  /** The rates that a request must keep to, each shared with the other requests that name it. */
  limitsFor(delivery: Delivery | undefined): RateLimit[] {
    if (this.jobCount >= MAX_SITE_JOBS) throw new LibraryError("unavailable", "too many ranges are being sent");
    const rates = new Map([
      ["site", Math.min(this.cap(), delivery?.siteLimit || Number.POSITIVE_INFINITY)],
      [`stream ${delivery?.stream}`, delivery?.streamRate || Number.POSITIVE_INFINITY],
    ]);
    return [...rates]
      .filter(([, rate]) => Number.isFinite(rate))
      .map(([key, rate]) => {
        const limit = this.#limits.get(key) ?? new RateLimit(rate);
        this.#limits.set(key, Object.assign(limit, { rate }));
        return limit;
      });
  }

  /** Not at once, so that requests which come together are judged together. */
  readonly wake = (): void => {
    if (this.#isAwake) return;
    this.#isAwake = true;
    setImmediate(() => {
      this.#isAwake = false;
      this.#run();
    });
  };

  #run(): void {
    clearTimeout(this.#timer);
    const nowMs = performance.now();
    for (let turn = 0; turn < TURNS_AT_ONCE; turn++) {
      const waitMs = this.#sendOne(nowMs);
      if (waitMs === 0) continue;
      if (Number.isFinite(waitMs)) this.#timer = setTimeout(() => this.#run(), Math.min(1000, waitMs));
      return;
    }
    this.wake();
  }

  /** Returns 0 if it has sent a chunk, and otherwise how long to wait. */
  #sendOne(nowMs: number): number {
    const ready = new Map<Job, { outlet: Outlet; room: number }>();
    const crowded: Job[] = [];
    let waitMs = Number.POSITIVE_INFINITY;
    for (const outlet of this.outlets) {
      const jobs: Job[] = [];
      const openings = openingsOf(outlet, nowMs);
      for (const job of outlet.jobs) {
        if (!job.hasBytes || job.deadline.priority === "paused") continue;
        if (job.deadline.from > (openings.get(job.deadline.reader) ?? Number.POSITIVE_INFINITY)) {
          waitMs = Math.min(waitMs, HELD_POLL_MS);
          continue;
        }
        const limitedMs = job.limits.reduce((most, limit) => Math.max(most, limit.waitMs(nowMs)), 0);
        if (limitedMs > 0) waitMs = Math.min(waitMs, limitedMs);
        else jobs.push(job);
      }
      if (jobs.length === 0) continue;
      const offer = { outlet, room: outlet.room(nowMs) };
      if (offer.room > 0) for (const job of jobs) ready.set(job, offer);
      else if (outlet.isCrowded(nowMs)) crowded.push(...jobs);
      if (offer.room === 0) waitMs = Math.min(waitMs, outlet.pollMs(nowMs));
    }

    const job = this.#scheduler.next(ready.keys(), nowMs, crowded);
    const offer = job && ready.get(job);
    if (!offer) return ready.size > 0 ? Math.min(waitMs, HELD_POLL_MS) : waitMs;
    const turnBytes = Math.min(...job.limits.map((limit) => limit.turnBytes));
    const maxBytes = Math.min(offer.room, LEAST_TURN_BYTES * Math.ceil(turnBytes / LEAST_TURN_BYTES));
    const sent = offer.outlet.send(job, maxBytes, nowMs);
    for (const limit of job.limits) limit.take(sent, nowMs);
    return 0;
  }
}

/**
 * By reader, the first position to be played that is still being read from the library. Later blocks wait for it: were
 * one read sooner, it would fill an idle connection's small window, and the viewer would lose a round trip.
 */
function openingsOf({ jobs }: Outlet, nowMs: number): Map<number, number> {
  const openings = new Map<number, number>();
  for (const job of jobs) {
    const { priority, reader, from } = job.deadline;
    if (priority === "play" && job.isOpening(nowMs)) openings.set(reader, Math.min(from, openings.get(reader) ?? from));
  }
  return openings;
}
