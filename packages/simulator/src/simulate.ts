import type { ReplacementName } from "@covey/policy";
import { CoveyModel } from "./covey-model.ts";
import type { Model } from "./model.ts";
import { type Result, replay } from "./replay.ts";
import { RivalModel } from "./rival-model.ts";
import type { Workload } from "./workloads.ts";

export interface PlacementOptions {
  policy: "default" | "paper" | "lru" | "hashed-lru" | "hashed-sieve";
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
  const { policy, replicas, history, members } = options;
  const capacityBytes = options.slots * workload.slotBytes;
  const model: Model =
    policy === "default" || policy === "paper"
      ? new CoveyModel({ ...options, capacityBytes, planning: { policy, replicas, history } })
      : new RivalModel(policy === "hashed-sieve" ? "sieve" : "lru", policy !== "lru", members, capacityBytes);
  return replay(workload, model, { ...options, periodMs: options.period });
}

/** One member, with no head. */
export function simulateReplacement(
  workload: Workload,
  options: Pick<PlacementOptions, "replacement" | "slots" | "seed" | "onProgress">,
): Result {
  const model = new CoveyModel({ ...options, members: 1, capacityBytes: options.slots * workload.slotBytes });
  return replay(workload, model, { ...options, members: 1, periodMs: Number.POSITIVE_INFINITY });
}
