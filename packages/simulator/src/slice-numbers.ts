import type { Layout } from "@covey/policy";
import type { Request } from "./workloads.ts";

/** Gives every block of every title a number of its own, counting from 0. */
export class SliceNumbers {
  readonly #firsts = new Map<Layout, number>();
  #count = 0;

  /** The blocks that a request watches, in order. */
  of({ title, blocks }: Request): number[] {
    const first = this.#firsts.get(title) ?? this.#count;
    if (first === this.#count) {
      this.#firsts.set(title, first);
      this.#count += title.blockCount;
    }
    return Array.from({ length: blocks }, (_, block) => first + block);
  }
}
