import { BitSet } from "../bit-set.ts";
import type { Bid, Replacement } from "../replacement/replacement.ts";
import { Shortlist } from "./shortlist.ts";
import { type Layout, Stock } from "./stock.ts";

/**
 * The shares of a member's disk, from the first to be given up to the last. A spare block is one that another
 * member has too, or that belongs to a version which has left the library.
 */
export type Share = "spare" | "on-demand" | "planned";

/** What the plan and the catalogue say of a title. */
export interface Claim {
  /** How much of its opening must stay. */
  plannedBytes: number;
  isObsolete?: boolean;
}

export interface Victim {
  title: string;
  block: number;
}

interface ShelfOptions {
  capacityBytes: number;
  replacement: Replacement;
  claimOf(title: string): Claim;
  /** Whether a reader wants the block now; without a block, any of the title's. */
  isInUse(title: string, block?: number): boolean;
}

type Taken = [stock: Stock, rank: number][];

/** Decides which blocks a member keeps. It only answers; the caller writes and deletes. */
export class Shelf {
  readonly usedBytes: Record<Share, number> = { spare: 0, "on-demand": 0, planned: 0 };
  /** Room that is used for something else. */
  reservedBytes = 0;
  readonly #stocks = new Map<string, Stock>();
  /** Oldest first. */
  readonly #spare = new Set<Stock>();
  readonly #onDemand = new Shortlist<Stock>();

  constructor(private readonly options: ShelfOptions) {}

  has(layout: Layout, block: number): boolean {
    return this.#stocks.get(layout.key)?.has(layout.rankOf(block)) ?? false;
  }

  /** Undefined unless some of the title is held. */
  layoutOf(title: string): Layout | undefined {
    return this.#stocks.get(title)?.layout;
  }

  heldBytes(title: string): number {
    return this.#stocks.get(title)?.bytes ?? 0;
  }

  /** Tells the policy that one more viewer has come to a block, held or not. */
  visit(layout: Layout, block: number, isHome: boolean, nowMs: number): void {
    // Most viewings of other members' titles are not seen here, so those few would teach the policy nothing true.
    if (!isHome && this.#stocks.get(layout.key)?.isSpare !== false) return;
    this.options.replacement.visit(layout, layout.rankOf(block), nowMs);
  }

  /** Makes room for a block and records it. Returns what must be deleted, or undefined if it is not to be kept. */
  admit(layout: Layout, block: number, isOnlyCopy: boolean, nowMs: number): Victim[] | undefined {
    const stock = this.#stocks.get(layout.key) ?? this.#newStock(layout);
    const rank = stock.layout.rankOf(block);
    if (stock.has(rank)) return [];
    const isSpare = stock.isSpare && (!isOnlyCopy || this.options.claimOf(layout.key).isObsolete === true);
    const bid = this.#bid(stock, rank, isSpare, nowMs);
    if (!bid) return undefined;

    const taken: Taken = [];
    // On a shelf that is over its capacity, a block pays for its own room and leaves the rest to `trim`.
    const bytes = bid.bytes + Math.min(0, this.#freeBytes());
    if (!this.#makeRoom({ bytes, worth: bid.worth }, { stock, rank }, taken, nowMs)) {
      for (const [victim, victimRank] of taken) this.#put(victim, victimRank);
      return undefined;
    }
    if (stock.isSpare !== isSpare) this.#restate(stock, () => Object.assign(stock, { isSpare }));
    this.#put(stock, rank);
    return toVictims(taken);
  }

  /** Whether a block that the plan does not insist on would displace nothing. */
  hasFreeRoom(bytes: number): boolean {
    return this.#freeBytes() >= bytes;
  }

  /** Records a title that is on disk already. Titles come oldest first. */
  restore(layout: Layout, blocks: BitSet, nowMs: number): void {
    const stock = this.#newStock(layout);
    stock.isSpare = this.options.claimOf(layout.key).isObsolete === true;
    stock.ranks = renumber(blocks, (block) => layout.rankOf(block));
    this.#enter(stock);
    this.options.replacement.visit(layout, layout.opening, nowMs);
  }

  /** What must be deleted to come within the capacity, or `stepBytes` nearer to it, as after a restart with less. */
  trim(nowMs: number, stepBytes = Number.POSITIVE_INFINITY): Victim[] {
    const taken: Taken = [];
    const bytes = Math.min(0, this.#freeBytes() + stepBytes);
    this.#makeRoom({ bytes, worth: Number.POSITIVE_INFINITY }, undefined, taken, nowMs);
    for (const stock of this.#stocks.values()) {
      if (this.hasFreeRoom(bytes)) break;
      while (!this.hasFreeRoom(bytes) && stock.ranks.size > 0) this.#take(stock, stock.lastRank, taken);
    }
    return toVictims(taken);
  }

  remove(title: string, block: number): void {
    const stock = this.#stocks.get(title);
    if (stock?.has(stock.layout.rankOf(block))) this.#take(stock, stock.layout.rankOf(block), []);
  }

  removeTitle(title: string): void {
    const stock = this.#stocks.get(title);
    if (stock) this.#withdraw(stock);
  }

  /** To be called when a title's claim has changed, or its play order has been learnt. */
  reconsider(layout: Layout): void {
    const stock = this.#stocks.get(layout.key);
    if (!stock) return;
    const { plannedBytes, isObsolete } = this.options.claimOf(layout.key);
    const plannedRanks = layout.ranksFor(plannedBytes);
    if (layout === stock.layout && plannedRanks === stock.plannedRanks && (stock.isSpare || !isObsolete)) return;
    this.#restate(stock, () => Object.assign(stock, { layout, plannedRanks, isSpare: stock.isSpare || isObsolete }));
  }

  #newStock(layout: Layout): Stock {
    return Object.assign(new Stock(layout), {
      plannedRanks: layout.ranksFor(this.options.claimOf(layout.key).plannedBytes),
    });
  }

  #bid(stock: Stock, rank: number, isSpare: boolean, nowMs: number): Bid | undefined {
    const bytes = stock.layout.bytesAt(rank);
    if (rank < stock.plannedRanks) return { bytes, worth: Number.POSITIVE_INFINITY };
    return isSpare ? { bytes, worth: Number.NEGATIVE_INFINITY } : this.options.replacement.bid(stock, rank, nowMs);
  }

  #makeRoom(bid: Bid, newcomer: { stock: Stock; rank: number } | undefined, taken: Taken, nowMs: number): boolean {
    if (this.hasFreeRoom(bid.bytes)) return true;
    const { replacement, isInUse } = this.options;
    // A title gives up its end for its beginning, but never the reverse.
    const floorOf = (stock: Stock): number =>
      Math.max(stock.plannedRanks, stock === newcomer?.stock ? newcomer.rank : 0);

    for (const stock of this.#spare) {
      this.#cutDown(stock, floorOf(stock), taken, () => this.hasFreeRoom(bid.bytes));
      if (this.hasFreeRoom(bid.bytes)) return true;
    }
    if (bid.worth === Number.NEGATIVE_INFINITY) return false;

    const passedOver = new Set<Stock>();
    const worthOf = (stock: Stock): number => replacement.worth(stock, nowMs);
    while (!this.hasFreeRoom(bid.bytes)) {
      const stock = this.#onDemand.least(worthOf, passedOver);
      const worth = stock ? worthOf(stock) : Number.POSITIVE_INFINITY;
      if (!stock || worth >= bid.worth) return false;
      const isSpared = replacement.sparesTitlesInUse && (stock === newcomer?.stock || isInUse(stock.layout.key));
      // While its worth does not rise it is still the least, and need not be searched for again.
      do {
        const before = taken.length;
        if (!isSpared) this.#cutDown(stock, Math.max(floorOf(stock), replacement.cut(stock)), taken, () => false);
        if (taken.length === before) passedOver.add(stock);
      } while (!this.hasFreeRoom(bid.bytes) && !passedOver.has(stock) && stock.bytes > 0 && worthOf(stock) <= worth);
    }
    return true;
  }

  /** Takes blocks off a title's end, down to a rank, leaving those that are being read. */
  #cutDown(stock: Stock, floor: number, taken: Taken, isEnough: () => boolean): void {
    const { layout, ranks } = stock;
    for (let rank = ranks.last; rank >= floor && !isEnough(); rank = ranks.before(rank)) {
      if (!this.options.isInUse(layout.key, layout.blockAt(rank))) this.#take(stock, rank, taken);
    }
  }

  #put(stock: Stock, rank: number): void {
    stock.ranks.add(rank);
    this.#account(stock, rank < stock.plannedRanks, stock.layout.bytesAt(rank));
  }

  #take(stock: Stock, rank: number, taken: Taken): void {
    stock.ranks.delete(rank);
    this.#account(stock, rank < stock.plannedRanks, -stock.layout.bytesAt(rank));
    taken.push([stock, rank]);
  }

  #account(stock: Stock, isPlanned: boolean, bytes: number): void {
    stock.bytes += bytes;
    this.usedBytes[isPlanned ? "planned" : stock.isSpare ? "spare" : "on-demand"] += bytes;

    if (stock.bytes > 0) this.#stocks.set(stock.layout.key, stock);
    else this.#stocks.delete(stock.layout.key);
    const pool = stock.isSpare ? this.#spare : this.#onDemand;
    if (stock.bytes > 0 && stock.lastRank >= stock.plannedRanks) pool.add(stock);
    else pool.delete(stock);
  }

  /** Puts all of a stock's blocks into the accounts. */
  #enter(stock: Stock): void {
    this.#account(stock, true, stock.bytesBelow(stock.plannedRanks));
    this.#account(stock, false, stock.bytesBelow(stock.layout.blockCount) - stock.bytes);
  }

  #withdraw(stock: Stock): void {
    this.#account(stock, true, -stock.bytesBelow(stock.plannedRanks));
    this.#account(stock, false, -stock.bytes);
  }

  /** Takes a stock's blocks out of the accounts, changes the stock, and puts them back. */
  #restate(stock: Stock, change: () => void): void {
    const before = stock.layout;
    this.#withdraw(stock);
    change();
    const { layout } = stock;
    if (layout !== before) stock.ranks = renumber(stock.ranks, (rank) => layout.rankOf(before.blockAt(rank)));
    this.#enter(stock);
  }

  #freeBytes(): number {
    const { spare, planned, "on-demand": onDemand } = this.usedBytes;
    return this.options.capacityBytes - this.reservedBytes - spare - onDemand - planned;
  }
}

function renumber(numbers: BitSet, numberFor: (number: number) => number): BitSet {
  const result = new BitSet();
  for (const [start, end] of numbers.runs()) for (let each = start; each < end; each++) result.add(numberFor(each));
  return result;
}

function toVictims(taken: Taken): Victim[] {
  return taken.map(([{ layout }, rank]) => ({ title: layout.key, block: layout.blockAt(rank) }));
}
