import { EventEmitter } from "node:events";
import type { Bus } from "@covey/bus";
import { followPlan, PlanCopy } from "@covey/cluster";
import { Plan } from "@covey/proto";
import type { Lifetime, Log } from "@covey/runtime";
import type { CacheFolder } from "../store/cache-folder.ts";
import { SavedState } from "../store/saved-state.ts";

export type PlanEvents = EventEmitter<{ change: [] }>;

/** The head's plan, kept current, and kept on disk so that it protects a member's copies from the moment it starts. */
export async function followSavedPlan(
  { folder, bus, log }: { folder: CacheFolder; bus: Bus; log: Log },
  life: Lifetime,
): Promise<{ plan: PlanCopy; planEvents: PlanEvents }> {
  const saved = new SavedState<Plan>(folder, "plan", Plan, life);
  const planEvents: PlanEvents = new EventEmitter();
  const plan = new PlanCopy();
  plan.replace((await saved.load()) ?? Plan.create());
  followPlan(plan, { bus, log }, life, () => {
    saved.saveSoon(() => plan.toPlan());
    planEvents.emit("change");
  });
  return { plan, planEvents };
}
