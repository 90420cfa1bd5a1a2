import type { PlanCopy } from "@covey/cluster";
import { failureOf, isIndexed, isMatroska } from "@covey/library";
import { Freshness, type PlanEntry, type Title } from "@covey/proto";
import { messageOf } from "@covey/runtime";
import type { Titles } from "../catalogue/titles.ts";
import type { Indexes } from "../indexes/indexes.ts";
import { shareOf } from "../plan/share.ts";
import type { ReadPath } from "../read/read-path.ts";
import type { Allowance } from "../sources/allowance.ts";
import type { Sources } from "../sources/sources.ts";
import type { Cache } from "../store/cache.ts";
import type { StagedTitles } from "../store/staged-titles.ts";
import type { UsageReporter } from "../viewing/usage-reporter.ts";

const RETRY_MS = 2000;
/** Enough to fill a long link. */
const BLOCKS_AT_ONCE = 4;

export interface FillerParts {
  id: string;
  blockSize: number;
  plan: PlanCopy;
  titles: Titles;
  cache: Cache;
  readPath: ReadPath;
  indexes: Indexes;
  sources: Sources;
  allowance: Pick<Allowance, "mayFill">;
  staged: StagedTitles;
  usage: UsageReporter;
}

/** Makes the copies that the plan gives this member, most popular first. */
export class Filler {
  #dueMs = 0;
  /** Whether the pass under way has left a block that a peer may come to hold, or that room or quota may come free for. */
  #hasSkipped = false;

  constructor(private readonly parts: FillerParts) {}

  /** To be called when the plan, or a planned title, has changed. */
  wake(): void {
    this.#dueMs = 0;
  }

  async fillIfDue(signal: AbortSignal): Promise<void> {
    const { id, plan, titles, cache } = this.parts;
    if (performance.now() < this.#dueMs || !titles.isKnown || cache.isListing) return;
    this.#dueMs = Number.POSITIVE_INFINITY;
    const mine = [...plan.entries.values()]
      .filter(({ copies }) => copies.some((copy) => copy.memberId === id))
      .sort((a, b) => a.tier - b.tier);

    this.#hasSkipped = false;
    let failure: Error | undefined;
    for (const entry of mine) {
      if (signal.aborted) return;
      // One title that cannot be had must not hold up the others.
      await this.#fill(entry, signal).catch((error) => {
        failure ??= new Error(`${entry.path}: ${messageOf(error)}`);
      });
    }
    // A millisecond a title keeps the retries of a long plan cheap.
    if (failure || this.#hasSkipped) this.#dueMs = Math.min(this.#dueMs, performance.now() + RETRY_MS + mine.length);
    if (failure) throw failure;
  }

  async #fill({ path, sizeBytes, isPinned }: PlanEntry, signal: AbortSignal): Promise<void> {
    const { titles, usage, staged } = this.parts;
    const title = await titles.find(path).catch((error) => {
      if (failureOf(error) !== "not-found" || !titles.isCurrent) throw error;
    });
    // The file may have been renamed to another Unicode normal form.
    if (title?.path !== path) return usage.addGone(path);
    if (titles.unitSize(title) !== sizeBytes) usage.add(title);
    // A staged title is meant to take little room, however popular it is.
    if (staged.pullOf(title) && !isPinned) return;
    for (const file of await titles.allFilesOf(path)) await this.#fillFile(file, signal);
  }

  async #fillFile(title: Title, signal: AbortSignal): Promise<void> {
    const { cache, readPath, indexes, sources, allowance } = this.parts;
    if (title.freshness === Freshness.UNSTORED) return;
    if (cache.coverage(title) !== "all") {
      // Without its index, a title is taken to play from its first byte to its last, as Matroska does.
      const hasSource = (allowance.mayFill && shareOf(this.parts, title)?.fillBytes) || sources.isWithPeer(title);
      if (hasSource && isIndexed(title) && !isMatroska(title) && !title.tree && !cache.hasIndex(title))
        await indexes.learnOrder(title).catch(() => {});
      const blocks = this.#blocksToFill(title);
      const work = async (): Promise<void> => {
        for (const block of blocks)
          if (!(await readPath.fill(title, block, signal))) throw new Error("the disk has no room for it");
      };
      await Promise.all(Array.from({ length: BLOCKS_AT_ONCE }, work));
    }
    await indexes.keep(title);
  }

  /** Looks at the plan afresh for each block, since a long fill may outlast it. */
  *#blocksToFill(title: Title): Generator<number> {
    const { cache, sources, allowance } = this.parts;
    const layout = cache.layoutOf(title);
    for (let rank = 0; ; rank++) {
      const share = shareOf(this.parts, title);
      if (!share || rank >= layout.ranksFor(share.bytes)) return;
      const block = layout.blockAt(rank);
      if (cache.has(title, block)) continue;
      const start = block * cache.blockSize;
      const hasRoom = !share.isEvictable || cache.hasFreeRoom(layout.bytesAt(rank));
      const mayFetch = rank < layout.ranksFor(share.fillBytes) && allowance.mayFill;
      if (hasRoom && (mayFetch || sources.isWithPeer(title, [start, start + layout.bytesAt(rank)]))) yield block;
      else this.#hasSkipped = true;
      if (!hasRoom) return;
    }
  }
}
