import type { Demand } from "./demand.ts";
import { bytesOf, type Entry, type RenditionStore } from "./store.ts";

/** A title gives way only to one that is wanted this much more, so that two cannot push each other out by turns. */
const MARGIN = 2;
/** A file that is gone for less than this may only have been moved aside. */
const STALE_MS = 3_600_000;

/** Keeps the renditions within their size limit. */
export class Room {
  #staleSinceMs = new Map<Entry, number>();

  constructor(
    private readonly store: RenditionStore,
    private readonly demand: Demand,
    private readonly limitBytes: number,
  ) {}

  get freeBytes(): number {
    return this.limitBytes - this.store.usedBytes;
  }

  /** Removes the renditions of titles that are less wanted, but only if that frees enough. */
  async makeFor(path: string, bytes: number): Promise<boolean> {
    if (bytes <= this.freeBytes) return true;
    const wanted = this.demand.of(path);
    const spare = this.#leastWantedFirst().filter((entry) => MARGIN * this.#worth(entry) < wanted);
    if (spare.reduce((sum, entry) => sum + bytesOf(entry), this.freeBytes) < bytes) return false;
    await this.#free(spare, bytes);
    return true;
  }

  /** Removes what is over a lowered limit, and what has long been stale. */
  async tidy(nowMs: number): Promise<void> {
    if (this.freeBytes < 0) await this.#free(this.#leastWantedFirst(), 0);
    const stale = this.store.entries().filter((entry) => this.store.isStale(entry));
    this.#staleSinceMs = new Map(stale.map((entry) => [entry, this.#staleSinceMs.get(entry) ?? nowMs]));
    for (const [{ path }, sinceMs] of this.#staleSinceMs) if (nowMs - sinceMs > STALE_MS) await this.store.remove(path);
  }

  async #free(entries: readonly Entry[], bytes: number): Promise<void> {
    for (const { path } of entries) if (this.freeBytes < bytes) await this.store.remove(path);
  }

  #leastWantedFirst(): Entry[] {
    const stored = this.store.entries().filter(({ made }) => made.length > 0);
    return stored.sort((a, b) => this.#worth(a) - this.#worth(b));
  }

  #worth(entry: Entry): number {
    return this.store.isStale(entry) ? -1 : this.demand.of(entry.path);
  }
}
