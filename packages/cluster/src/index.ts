export { followPlan } from "./follow-plan.ts";
export { followRoster } from "./follow-roster.ts";
export { covers, heldBytes, holdingWireBytes } from "./holdings.ts";
export { LinkAccount } from "./link-account.ts";
export { changesBetween, entryWireBytes, PlanCopy } from "./plan-copy.ts";
export { type Peer, Roster } from "./roster.ts";
export { MAX_SEED_BYTES } from "./seeding.ts";
export * from "./topics.ts";
