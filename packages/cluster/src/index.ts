export { followRoster } from "./follow-roster.ts";
export { covers, heldBytes, holdingWireBytes } from "./holdings.ts";
export { type Peer, Roster } from "./roster.ts";
export * from "./topics.ts";
