import { isDeepStrictEqual } from "node:util";
import type { Bus } from "@covey/bus";
import { CACHE_UPDATES, type PlanCopy } from "@covey/cluster";
import { CacheUpdate, LinkRules } from "@covey/proto";
import type { Lifetime } from "@covey/runtime";
import type { CacheFolder } from "../store/cache-folder.ts";
import { SavedState } from "../store/saved-state.ts";

/** What operators have set at the head for this member. */
export interface AdminState {
  readonly isDraining: boolean;
  readonly linkRules: LinkRules;
}

/** The head repeats it in each update. It is kept on disk for a restart while no head is up. */
export async function followAdminState(
  { id, folder, plan, bus }: { id: string; folder: CacheFolder; plan: PlanCopy; bus: Bus },
  life: Lifetime,
): Promise<AdminState> {
  const saved = new SavedState<CacheUpdate>(folder, "orders", CacheUpdate, life);
  const last = (await saved.load()) ?? CacheUpdate.create();
  life.own(
    bus.subscribe(CACHE_UPDATES, ({ epoch, draining, uplinkLimit, linkRules }) => {
      const next = { ...last, draining, uplinkLimit, linkRules };
      if (epoch < plan.epoch || isDeepStrictEqual(next, last)) return;
      Object.assign(last, next);
      saved.saveSoon(() => last);
    }),
  );
  return {
    get isDraining() {
      return last.draining.includes(id);
    },
    get linkRules() {
      // A head of an earlier release names only a limit.
      return last.linkRules ?? LinkRules.create({ limit: last.uplinkLimit, quotaDay: 1 });
    },
  };
}
