export { BitSet } from "./bit-set.ts";
export { allocate, channelsIfEven, leastBuffer } from "./broadcast/allocation.ts";
export { LanScheduler } from "./broadcast/lan.ts";
export { prefixShares, segmentsOf } from "./broadcast/series.ts";
export { suffixTakes, type Take } from "./broadcast/takes.ts";
export { type Claim, EvictionManager, type Victim } from "./eviction/eviction-manager.ts";
export { Baseline } from "./placement/baseline.ts";
export { addToDeciles } from "./placement/deciles.ts";
export { History, type Period } from "./placement/history.ts";
export { homesAmong } from "./placement/home.ts";
export { type Placement, type PlacementInput, place } from "./placement/place.ts";
export { replicasOf, tierOf } from "./placement/popularity.ts";
export { RenameFinder } from "./placement/renames.ts";
export { bestLayer, ExponentialRate, type Feedback, type RateController, REPORT_MS } from "./rate/exponential.ts";
export { FeedRate } from "./rate/feed-rate.ts";
export { FeedTrial } from "./rate/feed-trial.ts";
export { Layout, type PlayOrder } from "./replacement/cache-entry.ts";
export { PlainCache, type PlainRule } from "./replacement/plain-cache.ts";
export { REPLACEMENTS, type ReplacementName } from "./replacement/policies.ts";
export { type Frames, STAGINGS } from "./staging/staging.ts";
export { finish, forEach, type Steps } from "./steps.ts";
export { Brake, sumOfSamples, type TcpSample } from "./uplink/brake.ts";
export { dayOf, isWithinHours, judgeLink, type LinkRules, type LinkState, lowerRate, rateAt } from "./uplink/budget.ts";
export {
  type Deadline,
  deadlineFrom,
  dueMsAt,
  flatDeadline,
  mostUrgent,
  PRIORITIES,
  priorityAt,
  Tier,
  tierAt,
} from "./uplink/deadline.ts";
export { chooseVariants } from "./uplink/ladder.ts";
export { LinkUsage } from "./uplink/link-usage.ts";
export { Playhead } from "./uplink/playhead.ts";
export { readAheadBytes } from "./uplink/read-ahead.ts";
export { RequestWindow } from "./uplink/request-window.ts";
export { type Candidate, Scheduler } from "./uplink/scheduler.ts";
