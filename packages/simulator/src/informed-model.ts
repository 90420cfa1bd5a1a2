import type { Layout } from "@covey/policy";
import { type Model, type Outcome, watchedBytesOf } from "./model.ts";
import type { Request } from "./workloads.ts";

/** An opening, and the chance that a request reads its last block. */
interface Held {
  title: Layout;
  blocks: number;
  chance: number;
}

/**
 * One cache of the cluster's size that is told each block's chance of being read, and keeps the likeliest. Where
 * requests are independent, no policy that cannot see the future can expect to fetch less.
 */
export class InformedModel implements Model {
  uplinkBytes = 0;
  replacedBytes = 0;
  readonly #held = new Map<Layout, Held>();

  constructor(
    private readonly chanceOf: (title: Layout, block: number) => number,
    private readonly capacityBytes: number,
  ) {}

  view(request: Request, server: number): Outcome {
    const { title, blocks } = request;
    const heldBlocks = this.#held.get(title)?.blocks ?? 0;
    const missedBytes = Math.max(0, watchedBytesOf(request) - title.bytesBefore(heldBlocks));
    this.uplinkBytes += missedBytes;
    if (blocks > heldBlocks) this.#hold(title, blocks);
    while (this.uplinkBytes - this.replacedBytes > this.capacityBytes) {
      const least = [...this.#held.values()].reduce((a, b) => (b.chance < a.chance ? b : a));
      this.replacedBytes += least.title.bytesAt(least.blocks - 1);
      this.#hold(least.title, least.blocks - 1);
    }
    return { server, opening: heldBlocks > 0 ? "local" : "origin", isLocal: missedBytes === 0, missedBytes };
  }

  #hold(title: Layout, blocks: number): void {
    if (blocks === 0) this.#held.delete(title);
    else this.#held.set(title, { title, blocks, chance: this.chanceOf(title, blocks - 1) });
  }
}
