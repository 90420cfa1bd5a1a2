export { startHead } from "./head.ts";
export { FileState } from "./state/file-state.ts";
export { RedisState } from "./state/redis-state.ts";
