import type { ReplacementName } from "@covey/policy";
import { BeladyModel } from "./belady-model.ts";
import { CoveyModel } from "./covey-model.ts";
import { InformedModel } from "./informed-model.ts";
import type { Model } from "./model.ts";
import { type Result, replay } from "./replay.ts";
import { RIVALS, RivalModel } from "./rival-model.ts";
import type { Workload } from "./workloads.ts";

export interface PlacementOptions {
  policy: "default" | "paper" | "belady" | "informed" | keyof typeof RIVALS;
  replicas: "popularity" | "load";
  replacement: ReplacementName;
  members: number;
  slots: number;
  period: number;
  history: number;
  seed: number;
  onProgress?(done: number): void;
}

export function simulatePlacement(workload: Workload, options: PlacementOptions): Result {
  return replay(workload, modelOf(workload, options), { ...options, periodMs: options.period });
}

function modelOf({ requests, slotBytes, chanceOf }: Workload, options: PlacementOptions): Model {
  const { policy, replicas, history, members } = options;
  const capacityBytes = options.slots * slotBytes;
  if (policy === "default" || policy === "paper")
    return new CoveyModel({ ...options, capacityBytes, planning: { policy, replicas, history } });
  if (policy === "belady") return new BeladyModel(requests, members * capacityBytes);
  if (policy === "informed") {
    if (!chanceOf) throw new Error("the informed bound needs a workload of independent requests");
    return new InformedModel(chanceOf, members * capacityBytes);
  }
  return new RivalModel(RIVALS[policy], members, capacityBytes);
}

/** One member, with no head. */
export function simulateReplacement(
  workload: Workload,
  options: Pick<PlacementOptions, "replacement" | "slots" | "seed" | "onProgress">,
): Result {
  const model = new CoveyModel({ ...options, members: 1, capacityBytes: options.slots * workload.slotBytes });
  return replay(workload, model, { ...options, members: 1, periodMs: Number.POSITIVE_INFINITY });
}
