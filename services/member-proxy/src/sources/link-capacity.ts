import { flatDeadline } from "@covey/policy";
import { ReadRangeRequest, type Title } from "@covey/proto";
import { type Lifetime, SingleFlight } from "@covey/runtime";
import type { Uplink } from "./uplink.ts";

const SAMPLE_MS = 1000;
/** How long a measurement is believed. */
const MEMORY_MS = 5 * 60_000;
const PROBE_BYTES = 256 * 1024;
/** A viewer waits for the probe, so it ends after this long and a round trip. */
const PROBE_MS = 1000;
/** A probe as quick as this has timed the two machines as much as the link, and is tried once more. */
const NOISY_MS = 150;

type Link = Pick<Uplink, "meter" | "limit" | "rttMs" | "isUnreachable" | "isOverQuota" | "fetch">;

/** What the uplink can carry, in bytes a second: the most that it has lately been seen to. */
export class LinkCapacity {
  /** In falling order of rate and rising order of time, so the first is the best. */
  #seen: { rate: number; atMs: number }[] = [];
  #probedMs = Number.NEGATIVE_INFINITY;
  readonly #probing = new SingleFlight<void>();

  constructor(
    private readonly link: Link,
    life: Lifetime,
  ) {
    let last = { bytes: 0, atMs: performance.now() };
    life.repeat("measuring the uplink", SAMPLE_MS, () => {
      const now = { bytes: link.meter.totals.received, atMs: performance.now() };
      this.#note((1000 * (now.bytes - last.bytes)) / Math.max(SAMPLE_MS, now.atMs - last.atMs));
      last = now;
    });
  }

  /** An idle link shows nothing, so now and then the opening of a title is fetched to time it. */
  async measure(title: Title): Promise<number> {
    if (this.link.isUnreachable || this.link.isOverQuota) return 0;
    await this.#probing.run("", async () => {
      const beganMs = performance.now();
      if (beganMs - this.#probedMs < MEMORY_MS || !(await this.#probe(title))) return;
      this.#probedMs = beganMs;
      if (performance.now() - beganMs < NOISY_MS) await this.#probe(title);
    });
    return Math.min(this.#seen[0]?.rate ?? 0, this.link.limit ?? Number.POSITIVE_INFINITY);
  }

  /** False if nothing came. */
  async #probe({ path, version, sizeBytes }: Title): Promise<boolean> {
    const { rttMs } = this.link;
    const beganMs = performance.now();
    let bytes = 0;
    await this.link
      .fetch({
        request: ReadRangeRequest.create({ path, version, end: Math.min(sizeBytes, PROBE_BYTES) }),
        deadline: () => flatDeadline("play", beganMs),
        put: (_, { length }) => {
          bytes += length;
        },
        signal: AbortSignal.timeout(Math.ceil(PROBE_MS + rttMs)),
      })
      .catch(() => {});
    const tookMs = performance.now() - beganMs;
    this.#note((1000 * bytes) / Math.max(tookMs - rttMs, tookMs / 2));
    return bytes > 0;
  }

  #note(rate: number): void {
    const atMs = performance.now();
    this.#seen = [...this.#seen.filter((seen) => seen.rate > rate && atMs - seen.atMs < MEMORY_MS), { rate, atMs }];
  }
}
