import { Urgency } from "@covey/proto";
import type { Fetch } from "@covey/uplink";

const MAX_TITLES = 1024;
/** A title is listed for this long after its last fetch, and rates are smoothed over about as long. */
const RECENT_MS = 3000;

interface Download {
  fetches: Set<Fetch>;
  urgency: Urgency;
  /** Bytes received, each fading with its age, as of `atMs`. */
  recentBytes: number;
  atMs: number;
}

const urgencyOf = (fetch: Fetch): Urgency => fetch.urgency?.() ?? fetch.request.urgency;
const faded = ({ recentBytes, atMs }: Download, nowMs: number): number =>
  recentBytes * Math.exp((atMs - nowMs) / RECENT_MS);

/** The titles that are crossing the uplink, for operators to see. */
export class Downloads {
  readonly #byPath = new Map<string, Download>();

  async track(fetch: Fetch, run: (fetch: Fetch) => Promise<void>): Promise<void> {
    const { path } = fetch.request;
    const download = this.#byPath.get(path) ?? { fetches: new Set(), urgency: Urgency.FILL, recentBytes: 0, atMs: 0 };
    if (this.#byPath.size >= MAX_TITLES) this.#prune(performance.now());
    if (this.#byPath.size < MAX_TITLES) this.#byPath.set(path, download);
    download.fetches.add(fetch);
    const put: Fetch["put"] = (position, bytes, uplinkBytes) => {
      const nowMs = performance.now();
      download.recentBytes = faded(download, nowMs) + bytes.length;
      download.atMs = nowMs;
      fetch.put(position, bytes, uplinkBytes);
    };
    try {
      await run({ ...fetch, put });
    } finally {
      download.fetches.delete(fetch);
      download.urgency = urgencyOf(fetch);
    }
  }

  /** Each has the urgency of its most urgent fetch. */
  list(nowMs: number): { path: string; urgency: Urgency; bytesPerSecond: number }[] {
    this.#prune(nowMs);
    return Array.from(this.#byPath, ([path, download]) => ({
      path,
      urgency: download.fetches.size > 0 ? Math.min(...Array.from(download.fetches, urgencyOf)) : download.urgency,
      bytesPerSecond: Math.round((1000 * faded(download, nowMs)) / RECENT_MS),
    }));
  }

  #prune(nowMs: number): void {
    for (const [path, { fetches, atMs }] of this.#byPath)
      if (fetches.size === 0 && nowMs - atMs > RECENT_MS) this.#byPath.delete(path);
  }
}
