import { PlainCache } from "../replacement/plain-cache.ts";
import { addToDeciles, prefixBytes } from "./deciles.ts";
import type { Usage } from "./history.ts";
import { type Disk, homesAmong } from "./home.ts";

/** SIEVE can do very differently on whole titles and on slices, so it is run on both. */
const RIVALS = [
  { rule: "lru", isSliced: true },
  { rule: "sieve", isSliced: true },
  { rule: "sieve", isSliced: false },
] as const;
/** For each rival, over all members. */
const MAX_ENTRIES = 500_000;
/** The lead is a mean over about this many of the latest viewings, and over this many periods at least. */
const MEMORY = { viewings: 10_000, periods: 10 };
/** A lag is spread over this many viewings at least, so that a few misses do not undo the plan. */
const LEAST_VIEWINGS = 1000;
/** A greater lead or lag is not carried forward, so that a change in the traffic soon shows. */
const MAX_LEAD = 0.02;
/**
 * Where viewers stop early, keeping openings wins hits that a plain cache cannot. That saving is not for spending: this
 * share of the plain cache's uplink is set aside for each part of a title that goes unwatched, up to the most.
 */
const KEPT = { perUnwatched: 0.5, most: 0.15 };

/** What a member's disk would hold under each of the rivals. */
interface PlainMember extends Disk {
  caches: PlainCache<string>[];
}

/**
 * Measures how much uplink the cluster saves over plain caches behind consistent hashing, which have the same disks
 * and are fed the same viewings. The rival that does best counts.
 */
export class Baseline {
  readonly #rivals = RIVALS.map(() => ({ lead: 0, kept: 0, missedBytes: 0 }));
  #members: PlainMember[] = [];
  #homeOf = homesAmong(this.#members);
  /** Until a cache has evicted, its misses are those of a cold start, and prove nothing. */
  #isWarm = false;
  /** Since it became warm. */
  #viewings = 0;
  #period = emptyPeriod();

  /** The saving that may be spent on copies, as a share of the bytes watched. It is negative if the cluster lags. */
  get lead(): number {
    const lead = Math.min(...this.#rivals.map(({ lead, kept }) => Math.max(lead - kept, Math.min(0, lead))));
    return within(MAX_LEAD, lead / this.#maturityFor(lead));
  }

  set lead(lead: number) {
    for (const rival of this.#rivals) rival.lead = within(MAX_LEAD, lead) * this.#maturityFor(lead);
  }

  /**
   * The mean starts from zero, so it understates until its memory is full, which takes a quiet site months. A lag is
   * corrected for that. A lead is not, because spending one that is only chance would cost uplink.
   */
  #maturityFor(lead: number): number {
    return lead < 0 ? Math.min(1, Math.max(LEAST_VIEWINGS, this.#viewings) / MEMORY.viewings) : 1;
  }

  /** A member that stays keeps its caches. */
  setMembers(disks: readonly Disk[]): void {
    const before = new Map(this.#members.map(({ id, caches }) => [id, caches]));
    this.#members = disks.map(({ id, capacityBytes }) => {
      const limits = { capacityBytes, maxEntries: MAX_ENTRIES / disks.length };
      const caches = before.get(id) ?? RIVALS.map(({ rule }) => new PlainCache<string>(rule, capacityBytes));
      for (const cache of caches) Object.assign(cache, limits);
      return { id, capacityBytes, caches };
    });
    this.#homeOf = homesAmong(this.#members);
  }

  add({ path, sizeBytes, viewings, watchedBytes, watchedTenths }: Readonly<Usage>, uplinkBytes: number): void {
    const caches = this.#homeOf(path)?.caches;
    if (!caches) return;
    this.#isWarm ||= caches.some(({ evictedBytes }) => evictedBytes > 0);
    const deciles = [...watchedTenths];
    if (deciles.length === 0 && sizeBytes > 0) addToDeciles(deciles, sizeBytes, 0, watchedBytes);
    const whole = [{ key: path, size: sizeBytes, bytes: watchedBytes }];
    const slices = deciles.map((bytes, decile) => ({
      key: `${decile}${path}`,
      size: prefixBytes(sizeBytes, decile + 1) - prefixBytes(sizeBytes, decile),
      bytes,
    }));
    for (const [i, cache] of caches.entries()) {
      for (const { key, size, bytes } of RIVALS[i].isSliced ? slices : whole) {
        const missedBytes = bytes > 0 ? cache.read(key, size, bytes) : 0;
        if (this.#isWarm) this.#rivals[i].missedBytes += missedBytes;
      }
    }
    if (!this.#isWarm) return;
    this.#period.uplinkBytes += uplinkBytes;
    this.#period.begunBytes += viewings * sizeBytes;
    this.#period.viewings += viewings;
    this.#period.watchedBytes += watchedBytes;
  }

  closePeriod(): void {
    const { viewings, watchedBytes, begunBytes, uplinkBytes } = this.#period;
    if (viewings === 0 || watchedBytes === 0) return;
    this.#viewings += viewings;
    const weight = Math.min(viewings / MEMORY.viewings, 1 / MEMORY.periods);
    const keptShare = Math.min(KEPT.most, KEPT.perUnwatched * Math.max(0, 1 - watchedBytes / begunBytes));
    for (const rival of this.#rivals) {
      const saving = within(1, (rival.missedBytes - uplinkBytes) / watchedBytes);
      rival.kept += ((keptShare * rival.missedBytes) / watchedBytes - rival.kept) * weight;
      rival.lead = Math.max(-MAX_LEAD, Math.min(rival.kept + MAX_LEAD, rival.lead + (saving - rival.lead) * weight));
      rival.missedBytes = 0;
    }
    this.#period = emptyPeriod();
  }
}

/** `begunBytes` is what would have been watched had every viewer stayed to the end. */
function emptyPeriod() {
  return { viewings: 0, watchedBytes: 0, begunBytes: 0, uplinkBytes: 0 };
}

function within(limit: number, value: number): number {
  return Math.max(-limit, Math.min(limit, value));
}
