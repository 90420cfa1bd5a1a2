export { startHead } from "./head.ts";
export type * from "./seed/answers.ts";
export { FileState } from "./state/file-state.ts";
export { MovedState } from "./state/moved-state.ts";
export { RedisState } from "./state/redis-state.ts";
