import { RecentMap } from "../recent-map.ts";
import type { CacheEntry, Layout } from "./cache-entry.ts";
import { bidAnything, REMEMBERED_TITLES, type Replacement } from "./replacement.ts";

/** Evicts whole titles: the least recently used, or the least often, with the less recent losing a tie. */
export class WholeTitle implements Replacement {
  readonly sparesTitlesInUse = true;
  readonly bid = bidAnything;
  readonly #titles = new RecentMap<{ viewings: number; turn: number }>(REMEMBERED_TITLES);
  #turn = 0;

  constructor(private readonly rule: "lru" | "lfu") {}

  visit({ key, opening }: Layout, rank: number): void {
    const title = this.#titles.use(key, () => ({ viewings: 0, turn: 0 }));
    title.turn = ++this.#turn;
    if (rank === opening) title.viewings++;
  }

  worth({ layout }: CacheEntry): number {
    const { viewings = 0, turn = 0 } = this.#titles.get(layout.key) ?? {};
    return this.rule === "lru" ? turn : viewings + turn / (this.#turn + 1);
  }

  cut(): number {
    return 0;
  }
}
