import { LRUCache } from "lru-cache";
import { changedMsOf, writtenPartOf } from "./stamps.ts";
import type { Writer } from "./writers.ts";

/** A file that changed less than this long ago may still be being copied in, and is not published yet. */
export const SETTLE_MS = 500;
/** The same for a file that was seen to be written to, where nothing tells whether its writer has finished. */
export const LONG_SETTLE_MS = 10_000;

const MAX_SIGHTINGS = 100_000;
/** A file that has not been looked at for so long has gone unnoticed. */
const ABANDONED_MS = 10 * 60_000;

interface Sighting {
  stamp: string;
  atMs: number;
  wasWritten: boolean;
  lookedMs: number;
}

/** Decides when a file that is new or has changed is finished. */
export class Settling {
  // With `max`, the cache would wipe arrays of that length each time it became empty.
  readonly #seen = new LRUCache<string, Sighting>({ maxSize: MAX_SIGHTINGS, sizeCalculation: () => 1 });

  /** Notes a look at a file, and says for how long it has been as it is. */
  stillMs(path: string, stamp: string, nowMs: number): number {
    let seen = this.#seen.get(path);
    if (seen?.stamp !== stamp) {
      const wasWritten = seen !== undefined && (seen.wasWritten || writtenPartOf(seen.stamp) !== writtenPartOf(stamp));
      // A change time is no guide if the file server's clock is ahead of ours, nor if we saw the change come later.
      seen = { stamp, wasWritten, lookedMs: nowMs, atMs: wasWritten ? nowMs : Math.min(nowMs, changedMsOf(stamp)) };
      if (this.#seen.has(path) || this.#hasRoom(nowMs)) this.#seen.set(path, seen);
    }
    seen.lookedMs = nowMs;
    return nowMs - seen.atMs;
  }

  isFinished(path: string, stamp: string, writer: Writer, nowMs: number): boolean {
    const stillMs = this.stillMs(path, stamp, nowMs);
    if (writer === "unknown" && this.#seen.get(path)?.wasWritten) return stillMs >= LONG_SETTLE_MS;
    return writer !== "some" && Math.max(stillMs, nowMs - changedMsOf(stamp)) >= SETTLE_MS;
  }

  /** The file has been published or has gone. */
  forget(path: string): void {
    this.#seen.delete(path);
  }

  /** Newcomers wait their turn. If they pushed others out, no file of a large library would ever be seen twice. */
  #hasRoom(nowMs: number): boolean {
    if (this.#seen.size < MAX_SIGHTINGS) return true;
    const [oldest] = this.#seen.rvalues();
    return !oldest || Math.abs(nowMs - oldest.lookedMs) > ABANDONED_MS;
  }
}
