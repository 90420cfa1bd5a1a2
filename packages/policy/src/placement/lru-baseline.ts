import { prefixBytes } from "./deciles.ts";
import type { Usage } from "./history.ts";

const MAX_TITLES = 1_000_000;
/** The lead is a mean over about this many of the latest viewings. */
const MEMORY_VIEWINGS = 3000;

/** Measures how much uplink the cluster saves over one plain LRU cache of the same size, fed the same viewings. */
export class LruBaseline {
  capacityBytes = 0;
  /** The saving, as a share of the bytes watched. */
  lead = 0;
  /** Least recent first. */
  readonly #titles = new Map<string, { deciles: number; bytes: number }>();
  #usedBytes = 0;
  /** Until it has evicted, its misses are those of a cold start, and prove nothing. */
  #isWarm = false;
  #period = { viewings: 0, watchedBytes: 0, savedBytes: 0 };

  add({ path, sizeBytes, viewings, watchedBytes, watchedTenths }: Readonly<Usage>, uplinkBytes: number): void {
    const title = this.#titles.get(path) ?? { deciles: 0, bytes: 0 };
    let missedBytes = watchedTenths.length === 0 ? Math.max(0, Math.min(watchedBytes, sizeBytes - title.bytes)) : 0;
    for (const [decile, bytes] of watchedTenths.entries()) {
      if (bytes === 0 || title.deciles & (1 << decile)) continue;
      title.deciles |= 1 << decile;
      missedBytes += prefixBytes(sizeBytes, decile + 1) - prefixBytes(sizeBytes, decile);
    }
    if (this.#isWarm) {
      this.#period.viewings += viewings;
      this.#period.watchedBytes += watchedBytes;
      this.#period.savedBytes += missedBytes - uplinkBytes;
    }
    if (watchedBytes === 0 && missedBytes === 0) return;
    title.bytes += missedBytes;
    this.#usedBytes += missedBytes;
    this.#titles.delete(path);
    this.#titles.set(path, title);
    this.#evict();
  }

  closePeriod(): void {
    const { viewings, watchedBytes, savedBytes } = this.#period;
    if (viewings === 0 || watchedBytes === 0) return;
    const saving = Math.max(-1, Math.min(1, savedBytes / watchedBytes));
    this.lead += (saving - this.lead) * (1 - Math.exp(-viewings / MEMORY_VIEWINGS));
    this.#period = { viewings: 0, watchedBytes: 0, savedBytes: 0 };
  }

  #evict(): void {
    if ((this.capacityBytes === 0 || this.#usedBytes <= this.capacityBytes) && this.#titles.size <= MAX_TITLES) return;
    // A little more than it must, because finding a Map's first entry slows down after many deletions.
    let extra = Math.floor(this.#titles.size / 1000);
    for (const [path, { bytes }] of this.#titles) {
      if (this.#usedBytes <= (this.capacityBytes || this.#usedBytes) && extra-- <= 0) return;
      this.#titles.delete(path);
      this.#usedBytes -= bytes;
      this.#isWarm = true;
    }
  }
}
