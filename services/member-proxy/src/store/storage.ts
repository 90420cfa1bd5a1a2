import { EventEmitter } from "node:events";
import { join } from "node:path";
import { followPlan, PlanCopy } from "@covey/cluster";
import type { Library } from "@covey/library";
import type { Claim } from "@covey/policy";
import { Plan, SavedCatalogue, type Title } from "@covey/proto";
import type { Bus, Lifetime, Log, Settings } from "@covey/runtime";
import { followPurges } from "../cluster/purges.ts";
import { shareOf } from "../cluster/share.ts";
import { followStandingOrders, type StandingOrders } from "../cluster/standing-orders.ts";
import type { MemberMetrics } from "../metrics.ts";
import type { Demand } from "../read/demand.ts";
import type { SegmentListsParts } from "../read/segment-lists.ts";
import { Titles } from "../read/titles.ts";
import type { SystemCalls } from "../system-calls.ts";
import { Cache } from "./cache.ts";
import { CacheFolder } from "./cache-folder.ts";
import { StoreFaults } from "./faults.ts";
import { SavedState } from "./saved-state.ts";

const IDLE_FILES_MS = 1000;
/** How long a start lists folders and makes room before it leaves the rest to the background. */
const START_MS = 1000;
const RETRY_MS = 5000;
const LISTINGS_MS = 30_000;

interface StorageParts {
  id: string;
  origin: Pick<Library, "watchCatalogue" | "getTitle" | "listSegments">;
  sources: SegmentListsParts["sources"];
  demand: Demand;
  bus: Bus;
  system: SystemCalls | undefined;
  metrics: MemberMetrics;
  log: Log;
}

export interface Storage {
  cache: Cache;
  faults: StoreFaults;
  titles: Titles;
  plan: PlanCopy;
  standing: StandingOrders;
  planEvents: EventEmitter<{ change: [] }>;
}

/** Brings back what a member keeps across restarts: its blocks, the catalogue, and the plan that protects its copies. */
export async function openStorage(
  parts: StorageParts,
  settings: Pick<Settings<"member">, "dataDir" | "blockSize" | "cacheSize" | "replacement">,
  life: Lifetime,
): Promise<Storage> {
  const { id, demand } = parts;
  const faults = new StoreFaults(parts.metrics, parts.log);
  const folder = life.own(await CacheFolder.open(settings.dataDir, settings.blockSize, { ...parts, faults }));

  const savedPlan = new SavedState<Plan>(folder, "plan", Plan, life);
  const planEvents = new EventEmitter<{ change: [] }>();
  const plan = new PlanCopy();
  plan.replace((await savedPlan.load()) ?? Plan.create());
  followPlan(plan, parts, life, () => {
    savedPlan.saveSoon(() => plan.toPlan());
    planEvents.emit("change");
  });

  const standing = await followStandingOrders({ ...parts, folder, plan }, life);

  const titles = new Titles(parts.origin, { ...parts, path: join(settings.dataDir, "segments") });
  await titles.start(new SavedState<SavedCatalogue>(folder, "catalogue", SavedCatalogue, life), life);

  const claimOf = (title: Title): Claim => {
    // A title that has left the library is not deleted: its folder may only be unmounted for a while.
    if (titles.isKnown && !titles.isInLibrary(title)) return { plannedBytes: 0, isObsolete: true };
    const share = shareOf({ id, plan, titles, blockSize: settings.blockSize }, titles.get(title.path) ?? title);
    return { plannedBytes: share && !share.yielding ? share.bytes : 0 };
  };
  const isInUse = (key: string, block?: number): boolean => demand.isHeld(key, block);
  const cache = life.own(
    new Cache({ ...parts, ...settings, folder, faults, capacityBytes: settings.cacheSize, claimOf, isInUse }),
  );
  await cache.load(titles.files());
  await cache.catchUp(AbortSignal.timeout(START_MS));
  life.repeat("taking stock of the cache folder", RETRY_MS, (signal) => cache.catchUp(signal));
  life.repeat("saving the listings", LISTINGS_MS, () => cache.saveListings());
  life.repeat("closing idle files", IDLE_FILES_MS, () => cache.openBlocks.closeIdle());
  titles.isStored = (title) => cache.find(title) !== undefined;
  titles.recover(cache.titles());
  const purge = await followPurges({ folder, plan, cache, titles }, life);
  planEvents.on("change", () => void purge());
  await purge();
  return { cache, faults, titles, plan, standing, planEvents };
}
