import type { Title } from "@covey/proto";
import type { Lifetime } from "@covey/runtime";
import type { Cache } from "./cache.ts";

/** How long a start lists folders and makes room before it leaves the rest to the background. */
const START_MS = 1000;
const RETRY_MS = 5000;
const LISTINGS_MS = 30_000;
const IDLE_FILES_MS = 1000;

/** Loads what an earlier run left, and looks after the cache until the lifetime ends. */
export async function startCache(cache: Cache, catalogue: Iterable<Title>, life: Lifetime): Promise<void> {
  await cache.load(catalogue);
  await cache.catchUp(AbortSignal.timeout(START_MS));
  life.repeat("scanning the cache folder", RETRY_MS, (signal) => cache.catchUp(signal));
  life.repeat("saving the listings", LISTINGS_MS, () => cache.saveListings());
  life.repeat("closing idle files", IDLE_FILES_MS, () => cache.openBlocks.closeIdle());
}
