import { Adaptive } from "./adaptive.ts";
import { Plfu } from "./plfu.ts";
import type { Replacement } from "./replacement.ts";
import { SEGMENT_SERIES, Segmented } from "./segmented.ts";
import { WholeTitle } from "./whole-title.ts";

export const REPLACEMENTS = {
  adaptive: (): Replacement => new Adaptive(),
  fibonacci: (): Replacement => new Segmented(SEGMENT_SERIES.fibonacci),
  fixed: (): Replacement => new Segmented(SEGMENT_SERIES.fixed),
  doubling: (): Replacement => new Segmented(SEGMENT_SERIES.doubling),
  plfu: (): Replacement => new Plfu(),
  lru: (): Replacement => new WholeTitle("lru"),
  lfu: (): Replacement => new WholeTitle("lfu"),
};

export type ReplacementName = keyof typeof REPLACEMENTS;
