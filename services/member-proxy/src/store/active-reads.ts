import { titleKey } from "@covey/library";
import type { Title } from "@covey/proto";
import type { Source } from "../system/metrics.ts";

interface TitleReads {
  /** How many readers want each block. */
  holds: Map<number, number>;
  /** Bytes fetched for those readers and not yet sent to any. */
  unsent: { peer: number; origin: number };
}

/** What readers want right now. A wanted block is not evicted. */
export class ActiveReads {
  readonly #titles = new Map<string, TitleReads>();

  /** Without a block, whether any of the title's is. */
  isHeld(key: string, block?: number): boolean {
    const holds = this.#titles.get(key)?.holds;
    return holds !== undefined && (block === undefined || holds.has(block));
  }

  /**
   * Whether one reader wants the block, and none is on its way to it. A peer asks for several blocks at once for one
   * viewer, so to a peer's read, blocks that were wanted before this one are no sign of a second reader.
   */
  hasLastReader(key: string, block: number, isPeer: boolean): boolean {
    const holds = this.#titles.get(key)?.holds;
    if (holds?.get(block) !== 1) return false;
    const oldestFirst = [...holds.keys()];
    return oldestFirst.slice(isPeer ? oldestFirst.indexOf(block) : 0).every((other) => other >= block);
  }

  /** Returns the function that lets the blocks go. */
  hold(title: Title, blocks: readonly number[]): () => void {
    const key = titleKey(title);
    if (blocks.length === 0) return () => {};
    const activeReads = this.#titles.get(key) ?? { holds: new Map(), unsent: { peer: 0, origin: 0 } };
    this.#titles.set(key, activeReads);
    for (const block of blocks) activeReads.holds.set(block, (activeReads.holds.get(block) ?? 0) + 1);
    return () => {
      for (const block of blocks) {
        const others = (activeReads.holds.get(block) ?? 1) - 1;
        if (others > 0) activeReads.holds.set(block, others);
        else activeReads.holds.delete(block);
      }
      if (activeReads.holds.size === 0) this.#titles.delete(key);
    };
  }

  noteFetched(title: Title, source: "peer" | "origin", bytes: number): void {
    const activeReads = this.#titles.get(titleKey(title));
    if (activeReads) activeReads.unsent[source] += bytes;
  }

  /**
   * Says where bytes being sent came from. Each fetched byte is charged to its source once, even if read-ahead put it
   * on disk first or ninety viewers share it, so the counters add up to what the origin really sent.
   */
  charge(title: Title, bytes: number): Record<Source, number> {
    const unsent = this.#titles.get(titleKey(title))?.unsent ?? { peer: 0, origin: 0 };
    const origin = Math.min(bytes, unsent.origin);
    const peer = Math.min(bytes - origin, unsent.peer);
    unsent.origin -= origin;
    unsent.peer -= peer;
    return { origin, peer, local: bytes - origin - peer };
  }
}
