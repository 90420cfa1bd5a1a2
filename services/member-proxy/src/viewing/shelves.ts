import type { PlanCopy } from "@covey/cluster";
import type { Catalogue } from "@covey/library";
import type { Title } from "@covey/proto";
import { timeSlices } from "@covey/runtime";
import { isListed, isPlayable } from "../catalogue/folders.ts";
import type { Viewings } from "./viewings.ts";

/** More than a shelf shows, so that some are left when only those at the site are wanted. */
const KEPT = 100;

interface ShelvesParts {
  catalogue: Catalogue;
  plan: PlanCopy;
  viewings: Pick<Viewings, "counts">;
}

/** The films for the front page. Each list is worked out when it is first wanted after a change. */
export class Shelves {
  #newest: Promise<string[]> | undefined;
  #planned: { madeMs: number; paths: Promise<string[]> } | undefined;

  constructor(private readonly parts: ShelvesParts) {
    parts.catalogue.onChange(() => {
      this.#newest = undefined;
    });
  }

  newest(): Promise<string[]> {
    this.#newest ??= this.#best(this.parts.catalogue.values(), ({ modifiedMs }) => modifiedMs);
    return this.#newest;
  }

  /** This member's viewers stand for the site's. The plan, which outlasts a restart, supplies the rest. */
  async mostWatched(): Promise<string[]> {
    const { plan, viewings } = this.parts;
    if (this.#planned?.madeMs !== plan.madeMs) {
      const paths = this.#best(this.#titlesAt(plan.entries.keys()), ({ path }) => {
        const entry = plan.entries.get(path);
        return entry && !entry.isPinned && entry.copies.length > 0 ? entry.replicas + 1 / (1 + entry.tier) : 0;
      });
      this.#planned = { madeMs: plan.madeMs, paths };
    }
    const planned = this.#planned.paths;
    const counts = new Map(viewings.counts.entries());
    const here = await this.#best(this.#titlesAt(counts.keys()), ({ path }) => counts.get(path) ?? 0);
    return [...new Set([...here, ...(await planned)])];
  }

  *#titlesAt(paths: Iterable<string>): Generator<Title> {
    for (const path of paths) {
      const title = this.parts.catalogue.get(path);
      if (title) yield title;
    }
  }

  /** The films with the highest scores above 0. */
  async #best(titles: Iterable<Title>, scoreOf: (title: Title) => number): Promise<string[]> {
    const rest = timeSlices();
    let best: { path: string; score: number }[] = [];
    const ranked = () => best.sort((a, b) => b.score - a.score).slice(0, KEPT);
    let bar = 0;
    for (const title of titles) {
      await rest();
      const score = scoreOf(title);
      if (score <= bar || !isPlayable(title) || !isListed(title)) continue;
      if (best.push({ path: title.path, score }) < 4 * KEPT) continue;
      best = ranked();
      bar = best[KEPT - 1].score;
    }
    return ranked().map(({ path }) => path);
  }
}
