import type { Title } from "@covey/proto";
import type { Lifetime } from "@covey/runtime";
import type { PlanEvents } from "../plan/saved-plan.ts";
import { shareOf } from "../plan/share.ts";
import { Filler, type FillerParts } from "./filler.ts";

const FILL_PAUSE_MS = 1000;
/** Changes often come in runs. */
const SETTLE_MS = 50;

/** Keeps the disk in line with the plan and the catalogue: each title in its share, and every planned copy made. */
export function obeyPlan(parts: FillerParts & { planEvents: PlanEvents }, life: Lifetime): void {
  const { cache, titles, planEvents } = parts;
  const filler = new Filler(parts);
  const fillWithin = life.repeat("making a planned copy", FILL_PAUSE_MS, (signal) => filler.fillIfDue(signal));
  const wake = (): void => {
    filler.wake();
    fillWithin(SETTLE_MS);
  };
  const isMine = (title: Title): boolean => shareOf(parts, title) !== undefined;
  const replan = (): void => {
    for (const title of cache.titles()) cache.reconsider(title);
    wake();
  };

  planEvents.on("change", replan);
  titles.onChange((path, before) => {
    for (const title of [before, titles.get(path)]) {
      if (title) cache.reconsider(title);
      if (title && isMine(title)) wake();
    }
  });
  cache.on("loss", (title) => isMine(title) && wake());
  replan();
}
