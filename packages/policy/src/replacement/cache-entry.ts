import { BitSet } from "../bit-set.ts";
import { Permutation } from "./permutation.ts";

/** A block's **rank** is its place in play order. */
export interface PlayOrder {
  /** By rank. */
  blocks: Uint32Array;
  /** The rank of the first frame. Headers come before it, and not every protocol reads them. */
  opening: number;
}

/** One version of a title, as an eviction manager needs to know it. */
export class Layout {
  readonly blockCount: number;
  readonly opening: number;
  readonly #blocks: Permutation | undefined;
  readonly #ranks: Permutation | undefined;

  /** With no order, the title plays from its first byte to its last. */
  constructor(
    readonly key: string,
    readonly sizeBytes: number,
    readonly blockSize: number,
    order?: PlayOrder,
  ) {
    this.blockCount = Math.ceil(sizeBytes / blockSize);
    this.opening = order?.opening ?? 0;
    this.#blocks = order?.blocks.length ? Permutation.of(order.blocks) : undefined;
    this.#ranks = this.#blocks?.inverse();
  }

  blockAt(rank: number): number {
    return this.#blocks?.at(rank) ?? rank;
  }

  rankOf(block: number): number {
    return this.#ranks?.at(block) ?? block;
  }

  bytesAt(rank: number): number {
    return Math.min(this.blockSize, this.sizeBytes - this.blockAt(rank) * this.blockSize);
  }

  /** How many ranks it takes to hold the title's first bytes in play order. */
  ranksFor(bytes: number): number {
    if (bytes >= this.sizeBytes) return this.blockCount;
    const ranks = Math.ceil(bytes / this.blockSize);
    return this.bytesBefore(ranks) < bytes ? ranks + 1 : ranks;
  }

  bytesBefore(rank: number): number {
    const shortfall = this.rankOf(this.blockCount - 1) < rank ? this.blockCount * this.blockSize - this.sizeBytes : 0;
    return rank * this.blockSize - shortfall;
  }
}

/** What an eviction manager holds of one title. */
export class CacheEntry {
  ranks = new BitSet();
  bytes = 0;
  /** The ranks below this are the plan's. */
  plannedRanks = 0;
  /** Whether the others are spare, as against on demand. */
  isSpare = true;

  constructor(public layout: Layout) {}

  /** -1 when it is empty. */
  get lastRank(): number {
    return this.ranks.last;
  }

  /** How many held ranks are below the given one. */
  countBelow(rank: number): number {
    return this.ranks.countBelow(rank);
  }

  /** The bytes of those ranks. */
  bytesBelow(rank: number): number {
    const { blockCount, blockSize } = this.layout;
    const short = this.layout.rankOf(blockCount - 1);
    const shortfall = short < rank && this.has(short) ? blockSize - this.layout.bytesAt(short) : 0;
    return this.countBelow(rank) * blockSize - shortfall;
  }

  has(rank: number): boolean {
    return this.ranks.has(rank);
  }
}
