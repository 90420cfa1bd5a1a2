export { CONTROLLERS, simulateRate } from "./rate.ts";
export type { Result } from "./replay.ts";
export { simulatePlacement, simulateReplacement } from "./simulate.ts";
export { makeWorkload, type Workload, workloadOfTrace } from "./workloads.ts";
