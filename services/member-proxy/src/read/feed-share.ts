import { blockKey, titleKey } from "@covey/library";
import type { Title } from "@covey/proto";
import { LRUCache } from "lru-cache";
import type { Uplink } from "../sources/uplink.ts";
import type { ReadPath } from "./read-path.ts";

/** A title counts as wanting the link for this long after it last asked. */
const RIVAL_MS = 3000;
const MAX_OWED_BLOCKS = 65_536;

/** Shares the packet feed among the titles being played from it, and later fills the gaps that thinning left. */
export class FeedShare {
  readonly #rivals = new LRUCache<string, true>({ max: 1024, ttl: RIVAL_MS });
  readonly #owed = new LRUCache<string, { title: Title; block: number }>({ max: MAX_OWED_BLOCKS });

  constructor(
    private readonly origin: Uplink,
    private readonly readPath: ReadPath,
  ) {}

  /** In bytes a second; unbounded until the link has been found full. */
  shareFor(title: Title): number {
    this.#rivals.purgeStale();
    this.#rivals.set(titleKey(title), true);
    return (this.origin.feed?.upperBound ?? Number.POSITIVE_INFINITY) / this.#rivals.size;
  }

  fillLater(title: Title, blocks: readonly number[]): void {
    for (const block of blocks) this.#owed.set(blockKey(title, block), { title, block });
  }

  forget({ path }: Title): void {
    for (const [key, { title }] of [...this.#owed]) if (title.path === path) this.#owed.delete(key);
  }

  async fillGaps(signal: AbortSignal): Promise<void> {
    for (let owed = this.#owed.pop(); owed && !signal.aborted; owed = this.#owed.pop())
      await this.readPath.fill(owed.title, owed.block, signal);
  }
}
