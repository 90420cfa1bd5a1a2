import type { Log } from "@covey/runtime";
import type { Gate } from "./gate.ts";
import type { Viewers } from "./http/viewers.ts";
import type { MemberMetrics } from "./metrics.ts";
import type { Indexes } from "./read/indexes.ts";
import type { ReadPath } from "./read/read-path.ts";
import type { Titles } from "./read/titles.ts";
import type { Search } from "./search.ts";
import type { Cache } from "./store/cache.ts";
import type { SystemCalls } from "./system-calls.ts";
import type { Viewings } from "./viewings.ts";

/** What a protocol needs in order to serve viewers. */
export interface MediaParts {
  id: string;
  titles: Titles;
  indexes: Indexes;
  readPath: ReadPath;
  cache: Pick<Cache, "coverage" | "find" | "has">;
  gate: Gate;
  search: Search;
  viewings: Viewings;
  viewers: Viewers;
  system: SystemCalls | undefined;
  metrics: MemberMetrics;
  log: Log;
}
