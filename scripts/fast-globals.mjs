// As globals these are getters, which optimised code must call at each use. The bundle imports them instead.
export { Buffer } from "node:buffer";
export { performance } from "node:perf_hooks";
