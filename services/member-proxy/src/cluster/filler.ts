import type { PlanCopy } from "@covey/cluster";
import { failureOf, unitOf } from "@covey/library";
import { Freshness, type PlanEntry, type Title } from "@covey/proto";
import { messageOf } from "@covey/runtime";
import type { Indexes } from "../read/indexes.ts";
import type { ReadPath } from "../read/read-path.ts";
import type { Titles } from "../read/titles.ts";
import type { Cache } from "../store/cache.ts";
import type { UsageReporter } from "./usage-reporter.ts";

const RETRY_MS = 2000;
const BLOCKS_AT_ONCE = 2;

export interface FillerParts {
  id: string;
  plan: PlanCopy;
  titles: Titles;
  cache: Cache;
  readPath: ReadPath;
  indexes: Indexes;
  usage: UsageReporter;
}

export function isPlannedFor(id: string, entry: PlanEntry | undefined): entry is PlanEntry {
  return entry?.copies.some((copy) => copy.memberId === id) ?? false;
}

/** Makes the copies that the plan gives this member, most popular first. */
export class Filler {
  #dueMs = 0;

  constructor(private readonly parts: FillerParts) {}

  /** To be called when the plan, or a planned title, has changed. */
  wake(): void {
    this.#dueMs = 0;
  }

  async fillIfDue(signal: AbortSignal): Promise<void> {
    const { id, plan, titles } = this.parts;
    if (performance.now() < this.#dueMs || !titles.isKnown) return;
    this.#dueMs = Number.POSITIVE_INFINITY;
    const mine = [...plan.entries.values()].filter((entry) => isPlannedFor(id, entry)).sort((a, b) => a.tier - b.tier);

    let failure: Error | undefined;
    for (const entry of mine) {
      if (signal.aborted) return;
      // One title that cannot be had must not hold up the others.
      await this.#fill(entry, signal).catch((error) => {
        failure ??= new Error(`${entry.path}: ${messageOf(error)}`);
      });
    }
    if (!failure) return;
    this.#dueMs = Math.min(this.#dueMs, performance.now() + RETRY_MS);
    throw failure;
  }

  async #fill({ path, sizeBytes }: PlanEntry, signal: AbortSignal): Promise<void> {
    const { titles, usage } = this.parts;
    const title = await titles.find(path).catch((error) => {
      if (failureOf(error) !== "not-found" || !titles.isCurrent) throw error;
    });
    if (!title) return usage.addGone(path);
    if (titles.unitSize(title) !== sizeBytes) usage.add(title);
    for (const file of titles.filesOf(path)) await this.#fillFile(file, signal);
  }

  async #fillFile(title: Title, signal: AbortSignal): Promise<void> {
    const { id, plan, cache, readPath, indexes } = this.parts;
    if (title.freshness === Freshness.UNSTORED) return;
    const blockCount = cache.coverage(title) === "all" ? 0 : Math.ceil(title.sizeBytes / cache.blockSize);
    let next = 0;
    const work = async (): Promise<void> => {
      while (next < blockCount && isPlannedFor(id, plan.entries.get(unitOf(title)))) {
        if (!(await readPath.fill(title, next++, signal))) throw new Error("the disk has no room for it");
      }
    };
    await Promise.all(Array.from({ length: BLOCKS_AT_ONCE }, work));
    await indexes.keep(title);
  }
}
