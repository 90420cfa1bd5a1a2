import type { Layout } from "@covey/policy";
import type { Title } from "@covey/proto";
import { LRUCache } from "lru-cache";
import type { Cache } from "../store/cache.ts";
import type { Sources } from "./sources.ts";

const MAX_BLOCKS = 200_000;
/** Players read a little of a block twice, and that is not a second viewer. */
const SLACK = 0.05;

/**
 * Turns reads into visits, which is what replacement policies count. One viewer may take a block in many pieces, by
 * track and by segment, so the first byte is a visit, and the next comes when a whole block's worth has been read.
 */
export class Visits {
  /** Bytes that the latest visit has yet to read. */
  readonly #unread = new LRUCache<string, number>({ max: MAX_BLOCKS });

  constructor(
    private readonly cache: Cache,
    private readonly sources: Sources,
  ) {}

  /** Returns the title's layout if this read begins a visit. */
  note(title: Title, block: number, bytes: number): Layout | undefined {
    const layout = this.cache.layoutOf(title);
    const key = `${block} ${layout.key}`;
    const blockBytes = layout.bytesAt(layout.rankOf(block));
    const unread = (this.#unread.get(key) ?? -SLACK * blockBytes) - bytes;
    const isVisit = unread < -SLACK * blockBytes;
    this.#unread.set(key, isVisit ? Math.max(0, unread + blockBytes) : unread);
    if (!isVisit) return undefined;
    this.cache.visit(layout, block, this.sources.homeOf(title) === undefined);
    return layout;
  }
}
