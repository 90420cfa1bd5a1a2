import { CACHE_UPDATES, type PlanCopy } from "@covey/cluster";
import { CacheUpdate } from "@covey/proto";
import type { Bus, Lifetime } from "@covey/runtime";
import type { CacheFolder } from "../store/cache-folder.ts";
import { SavedState } from "../store/saved-state.ts";

export type StandingOrders = Pick<CacheUpdate, "draining" | "uplinkLimit">;

/** What the head repeats in each update, kept current, and kept on disk for a restart while no head is up. */
export async function followStandingOrders(
  { folder, plan, bus }: { folder: CacheFolder; plan: PlanCopy; bus: Bus },
  life: Lifetime,
): Promise<StandingOrders> {
  const saved = new SavedState<CacheUpdate>(folder, "orders", CacheUpdate, life);
  const orders = (await saved.load()) ?? CacheUpdate.create();
  life.own(
    bus.subscribe(CACHE_UPDATES, ({ epoch, draining, uplinkLimit }) => {
      if (epoch < plan.epoch || (uplinkLimit === orders.uplinkLimit && draining.join() === orders.draining.join()))
        return;
      Object.assign(orders, { draining, uplinkLimit });
      saved.saveSoon(() => orders);
    }),
  );
  return orders;
}
