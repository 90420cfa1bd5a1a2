/** A block's **rank** is its place in play order. */
export interface PlayOrder {
  /** By rank. */
  blocks: Uint32Array;
  /** The rank of the first frame. Headers come before it, and not every protocol reads them. */
  opening: number;
}

/** One version of a title, as a shelf needs to know it. */
export class Layout {
  readonly blockCount: number;
  readonly opening: number;
  readonly #blocks: Uint32Array | undefined;
  readonly #ranks: Uint32Array | undefined;

  /** With no order, the title plays from its first byte to its last. */
  constructor(
    readonly key: string,
    readonly sizeBytes: number,
    readonly blockSize: number,
    order?: PlayOrder,
  ) {
    this.blockCount = Math.ceil(sizeBytes / blockSize);
    this.opening = order?.opening ?? 0;
    this.#blocks = order?.blocks;
    if (!order) return;
    this.#ranks = new Uint32Array(this.blockCount);
    for (const [rank, block] of order.blocks.entries()) this.#ranks[block] = rank;
  }

  blockAt(rank: number): number {
    return this.#blocks?.[rank] ?? rank;
  }

  rankOf(block: number): number {
    return this.#ranks?.[block] ?? block;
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

/** What a shelf holds of one title. */
export class Stock {
  /** Ascending. */
  readonly ranks: number[] = [];
  bytes = 0;
  /** The ranks below this are the plan's. */
  plannedRanks = 0;
  /** Whether the others are spare, as against on demand. */
  isSpare = true;

  constructor(public layout: Layout) {}

  /** -1 when it is empty. */
  get lastRank(): number {
    return this.ranks.at(-1) ?? -1;
  }

  /** How many held ranks are below the given one. */
  countBelow(rank: number): number {
    let [low, high] = [0, this.ranks.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.ranks[middle] < rank) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  has(rank: number): boolean {
    return this.ranks[this.countBelow(rank)] === rank;
  }
}
