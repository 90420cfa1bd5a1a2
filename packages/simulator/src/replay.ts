import { type Model, watchedBytesOf } from "./model.ts";
import { seededRandom } from "./random.ts";
import type { Workload } from "./workloads.ts";

/** The cooperative paper's links, in Mbit/s, and our choice of how much a player waits for. */
const LINK_RATES = { local: 10, peer: 8, origin: 5 };
const BUFFER_MEGABITS = 16;

export interface Result {
  requests: number;
  /** Viewings of which no byte crossed the uplink. */
  hitRatio: number;
  localHitRatio: number;
  redirectedHitRatio: number;
  byteHitRatio: number;
  watchedBytes: number;
  /** Fills included. */
  uplinkBytes: number;
  replacedBytes: number;
  /** The busiest member's bytes over the mean; 1 is even. */
  loadBalance: number;
  startupSeconds: number;
}

interface ReplayOptions {
  members: number;
  periodMs: number;
  seed: number;
  onProgress?(done: number): void;
}

/** Plays a workload's requests, each at a member picked at random. */
export function replay(
  { requests, countFromMs }: Workload,
  model: Model,
  { members, periodMs, seed, onProgress }: ReplayOptions,
): Result {
  const random = seededRandom(`members ${seed}`);
  const served = new Array<number>(members).fill(0);
  const sums = { requests: 0, hits: 0, localHits: 0, missedBytes: 0, seconds: 0 };
  let warmUp = { uplinkBytes: 0, replacedBytes: 0 };
  let period = 0;

  for (const [i, request] of requests.entries()) {
    if (request.timeMs >= (period + 1) * periodMs) model.endPeriod?.(request.timeMs);
    period = Math.floor(request.timeMs / periodMs);
    const { server, opening, isLocal, missedBytes } = model.view(request, Math.floor(members * random()));
    if (i % 1024 === 0) onProgress?.(i / requests.length);
    if (request.timeMs < countFromMs) {
      warmUp = { uplinkBytes: model.uplinkBytes, replacedBytes: model.replacedBytes };
      continue;
    }
    sums.requests++;
    sums.hits += Number(missedBytes === 0);
    sums.localHits += Number(isLocal);
    sums.missedBytes += missedBytes;
    sums.seconds += BUFFER_MEGABITS / LINK_RATES[opening];
    served[server] += watchedBytesOf(request);
  }

  const watchedBytes = served.reduce((sum, bytes) => sum + bytes);
  return {
    requests: sums.requests,
    hitRatio: sums.hits / sums.requests,
    localHitRatio: sums.localHits / sums.requests,
    redirectedHitRatio: (sums.hits - sums.localHits) / sums.requests,
    byteHitRatio: 1 - sums.missedBytes / watchedBytes,
    watchedBytes,
    uplinkBytes: model.uplinkBytes - warmUp.uplinkBytes,
    replacedBytes: model.replacedBytes - warmUp.replacedBytes,
    loadBalance: (Math.max(...served) * members) / watchedBytes,
    startupSeconds: sums.seconds / sums.requests,
  };
}
