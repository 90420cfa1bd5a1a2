import type { ActivityReport_Viewer } from "@covey/proto";
import type { Protocol } from "../system/metrics.ts";

const MAX_VIEWERS = 8192;
/** An HTTP player fetches in bursts, and is still watching between them. */
const BETWEEN_REQUESTS_MS = 30_000;
/** A viewer counts as stalling for this long afterwards, so that one who stutters does not flicker in the list. */
const STALL_SHOWN_MS = 10_000;
export const AUDIENCE_LOOK_MS = 1000;

/** A response or a session under way. */
export interface Playback {
  isStalled(nowMs: number): boolean;
}

interface Viewer {
  address: string;
  path: string;
  protocol: Protocol;
  beganMs: number;
  activeMs: number;
  stalledAtMs: number;
  stalledSeconds: number;
  playbacks?: Set<Playback>;
}

/** Who is watching what, and who is kept waiting. A viewer is an address, a title and a protocol. */
export class Audience {
  readonly #viewers = new Set<Viewer>();
  /** By path and address, since making one key of them would be a good part of a cache hit's cost. */
  readonly #index: Record<Protocol, Map<string, Map<string, Viewer>>> = {
    http: new Map(),
    hls: new Map(),
    rtsp: new Map(),
  };

  /** Notes a request. Past the bound, further viewers are served but not listed. */
  note(address: string, path: string, protocol: Protocol, nowMs: number): Viewer {
    const byAddress = this.#index[protocol].get(path);
    let viewer = byAddress?.get(address);
    if (!viewer) {
      viewer = { address, path, protocol, beganMs: nowMs, activeMs: nowMs, stalledAtMs: -Infinity, stalledSeconds: 0 };
      if (this.#viewers.size < MAX_VIEWERS) {
        this.#viewers.add(viewer);
        this.#index[protocol].set(path, (byAddress ?? new Map()).set(address, viewer));
      }
    }
    viewer.activeMs = nowMs;
    return viewer;
  }

  /** Follows a playback until the returned function is called. */
  follow(viewer: Viewer, playback: Playback): () => void {
    viewer.playbacks ??= new Set();
    viewer.playbacks.add(playback);
    return () => void viewer.playbacks?.delete(playback);
  }

  /** To be called every `AUDIENCE_LOOK_MS`. */
  look(nowMs: number): void {
    for (const viewer of this.#viewers) {
      const playbacks = [...(viewer.playbacks ?? [])];
      if (playbacks.length > 0) viewer.activeMs = nowMs;
      else if (viewer.protocol === "rtsp" || nowMs - viewer.activeMs > BETWEEN_REQUESTS_MS) this.#forget(viewer);
      if (!playbacks.some((playback) => playback.isStalled(nowMs))) continue;
      viewer.stalledAtMs = nowMs;
      viewer.stalledSeconds += AUDIENCE_LOOK_MS / 1000;
    }
  }

  /** Those that stall come first. */
  list(nowMs: number): ActivityReport_Viewer[] {
    return Array.from(this.#viewers.values(), ({ address, path, protocol, beganMs, stalledAtMs, stalledSeconds }) => ({
      address,
      path,
      protocol,
      seconds: Math.floor((nowMs - beganMs) / 1000),
      stalledSeconds,
      isStalling: nowMs - stalledAtMs < STALL_SHOWN_MS,
    })).sort((a, b) => Number(b.isStalling) - Number(a.isStalling));
  }

  #forget(viewer: Viewer): void {
    const byPath = this.#index[viewer.protocol];
    this.#viewers.delete(viewer);
    byPath.get(viewer.path)?.delete(viewer.address);
    if (byPath.get(viewer.path)?.size === 0) byPath.delete(viewer.path);
  }
}
