import type { Layout } from "@covey/policy";
import type { Title } from "@covey/proto";
import { LRUCache } from "lru-cache";
import type { Sources } from "../sources/sources.ts";
import type { Cache } from "../store/cache.ts";

const MAX_BLOCKS = 2_000_000;
/** Players read a little of a block twice, and that is not a second viewer. */
const SLACK = 0.05;

/**
 * Turns reads into visits, which is what replacement policies count. One viewer may take a block in many pieces, by
 * track and by segment, so the first byte is a visit, and the next comes when a whole block's worth has been read.
 */
export class Visits {
  /** By title and block: the share that the latest visit has yet to read. */
  readonly #unread = new LRUCache<string, Float32Array>({
    maxSize: MAX_BLOCKS,
    sizeCalculation: ({ length }) => 64 + length,
  });

  constructor(
    private readonly cache: Cache,
    private readonly sources: Sources,
  ) {}

  /** Returns the title's layout if this read begins a visit. */
  note(title: Title, block: number, bytes: number): Layout | undefined {
    const layout = this.cache.layoutOf(title);
    let shares = this.#unread.get(layout.key);
    if (!shares) {
      shares = new Float32Array(layout.blockCount).fill(-1);
      this.#unread.set(layout.key, shares);
    }
    const read = bytes / layout.bytesAt(layout.rankOf(block));
    const isVisit = shares[block] - read < -SLACK;
    shares[block] = isVisit ? Math.max(0, shares[block]) + 1 - read : shares[block] - read;
    if (!isVisit) return undefined;
    this.cache.visit(layout, block, this.sources.homeOf(title) === undefined);
    return layout;
  }
}
