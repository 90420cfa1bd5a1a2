import { BitSet } from "@covey/policy";
import type { Model, Outcome } from "./model.ts";
import { SliceNumbers } from "./slice-numbers.ts";
import type { Request } from "./workloads.ts";

/**
 * Belady's bound: one cache of the cluster's size that knows every request to come, and gives up the block that is
 * needed last. No policy fetches fewer blocks over a whole run. It must be given its requests in order.
 */
export class BeladyModel implements Model {
  uplinkBytes = 0;
  replacedBytes = 0;
  /** For each read of a block, the number of the next read of the same block; 0 if there is none. */
  readonly #nextReads: Uint32Array;
  /** The blocks held, each by the number of its next read. */
  readonly #held = new BitSet();
  #heldCount = 0;
  #read = 0;

  constructor(
    requests: readonly Request[],
    private readonly capacityBytes: number,
  ) {
    this.#nextReads = new Uint32Array(requests.reduce((sum, { blocks }) => sum + blocks, 0));
    const slices = new SliceNumbers();
    const lastReads = new Map<number, number>();
    let read = 0;
    for (const request of requests) {
      for (const slice of slices.of(request)) {
        const last = lastReads.get(slice);
        if (last !== undefined) this.#nextReads[last] = read;
        lastReads.set(slice, read++);
      }
    }
  }

  view({ title, blocks }: Request, server: number): Outcome {
    const missed = Array.from({ length: blocks }, (_, block) =>
      this.#readNext(title.blockSize) ? 0 : title.bytesAt(block),
    );
    const missedBytes = missed.reduce((sum, bytes) => sum + bytes);
    this.uplinkBytes += missedBytes;
    return { server, opening: missed[0] > 0 ? "origin" : "local", isLocal: missedBytes === 0, missedBytes };
  }

  /** True on a hit. */
  #readNext(blockSize: number): boolean {
    const read = this.#read++;
    const isHit = this.#held.has(read);
    if (isHit) this.#drop(read);
    const next = this.#nextReads[read];
    if (next === 0) return isHit;
    this.#held.add(next);
    if (++this.#heldCount * blockSize > this.capacityBytes) {
      if (this.#held.last !== next) this.replacedBytes += blockSize;
      this.#drop(this.#held.last);
    }
    return isHit;
  }

  #drop(read: number): void {
    this.#held.delete(read);
    this.#heldCount--;
  }
}
