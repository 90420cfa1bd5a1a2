export * from "./gen/covey/v1/broadcast.ts";
export * from "./gen/covey/v1/cluster.ts";
export * from "./gen/covey/v1/feed.ts";
export * from "./gen/covey/v1/hash.ts";
export * from "./gen/covey/v1/library.ts";
export * from "./gen/covey/v1/link.ts";
export * from "./gen/covey/v1/plan.ts";
export * from "./gen/covey/v1/store.ts";
