import { BitSet } from "../bit-set.ts";
import { CacheEntry, type Layout } from "../replacement/cache-entry.ts";
import type { Bid, Replacement } from "../replacement/replacement.ts";
import { Shortlist } from "./shortlist.ts";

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

interface EvictionOptions {
  capacityBytes: number;
  replacement: Replacement;
  claimOf(title: string): Claim;
  /** Whether a reader wants the block now; without a block, any of the title's. */
  isInUse(title: string, block?: number): boolean;
}

type Taken = [entry: CacheEntry, rank: number][];

/** Decides which blocks a member keeps. It only answers; the caller writes and deletes. */
export class EvictionManager {
  readonly usedBytes: Record<Share, number> = { spare: 0, "on-demand": 0, planned: 0 };
  /** Room that is used for something else. */
  reservedBytes = 0;
  readonly #entries = new Map<string, CacheEntry>();
  /** Oldest first. */
  readonly #spare = new Set<CacheEntry>();
  readonly #onDemand = new Shortlist<CacheEntry>();

  constructor(private readonly options: EvictionOptions) {}

  has(layout: Layout, block: number): boolean {
    return this.#entries.get(layout.key)?.has(layout.rankOf(block)) ?? false;
  }

  /** Undefined unless some of the title is held. */
  layoutOf(title: string): Layout | undefined {
    return this.#entries.get(title)?.layout;
  }

  heldBytes(title: string): number {
    return this.#entries.get(title)?.bytes ?? 0;
  }

  /** Tells the policy that one more viewer has come to a block, held or not. */
  visit(layout: Layout, block: number, isHome: boolean, nowMs: number): void {
    // Most viewings of other members' titles are not seen here, so those few would teach the policy nothing true.
    if (!isHome && this.#entries.get(layout.key)?.isSpare !== false) return;
    this.options.replacement.visit(layout, layout.rankOf(block), nowMs);
  }

  /** Makes room for a block and records it. Returns what must be deleted, or undefined if it is not to be kept. */
  admit(layout: Layout, block: number, isOnlyCopy: boolean, nowMs: number): Victim[] | undefined {
    const entry = this.#entries.get(layout.key) ?? this.#newEntry(layout);
    const rank = entry.layout.rankOf(block);
    if (entry.has(rank)) return [];
    const isSpare = entry.isSpare && (!isOnlyCopy || this.options.claimOf(layout.key).isObsolete === true);
    const bid = this.#bid(entry, rank, isSpare, nowMs);
    if (!bid) return undefined;

    const taken: Taken = [];
    // On an eviction manager that is over its capacity, a block pays for its own room and leaves the rest to `trim`.
    const bytes = bid.bytes + Math.min(0, this.#freeBytes());
    if (!this.#makeRoom({ bytes, worth: bid.worth }, { entry, rank }, taken, nowMs)) {
      for (const [victim, victimRank] of taken) this.#put(victim, victimRank);
      return undefined;
    }
    if (entry.isSpare !== isSpare) this.#restate(entry, () => Object.assign(entry, { isSpare }));
    this.#put(entry, rank);
    return toVictims(taken);
  }

  /** Whether a block that the plan does not insist on would displace nothing. */
  hasFreeRoom(bytes: number): boolean {
    return this.#freeBytes() >= bytes;
  }

  /** Records a title that is on disk already. Titles come oldest first. */
  restore(layout: Layout, blocks: BitSet, nowMs: number): void {
    const entry = this.#newEntry(layout);
    entry.isSpare = this.options.claimOf(layout.key).isObsolete === true;
    entry.ranks = renumber(blocks, (block) => layout.rankOf(block));
    this.#enter(entry);
    this.options.replacement.visit(layout, layout.opening, nowMs);
  }

  /** What must be deleted to come within the capacity, or `stepBytes` nearer to it, as after a restart with less. */
  trim(nowMs: number, stepBytes = Number.POSITIVE_INFINITY): Victim[] {
    const taken: Taken = [];
    const bytes = Math.min(0, this.#freeBytes() + stepBytes);
    this.#makeRoom({ bytes, worth: Number.POSITIVE_INFINITY }, undefined, taken, nowMs);
    for (const entry of this.#entries.values()) {
      if (this.hasFreeRoom(bytes)) break;
      while (!this.hasFreeRoom(bytes) && entry.ranks.size > 0) this.#take(entry, entry.lastRank, taken);
    }
    return toVictims(taken);
  }

  remove(title: string, block: number): void {
    const entry = this.#entries.get(title);
    if (entry?.has(entry.layout.rankOf(block))) this.#take(entry, entry.layout.rankOf(block), []);
  }

  removeTitle(title: string): void {
    const entry = this.#entries.get(title);
    if (entry) this.#withdraw(entry);
  }

  /** To be called when a title's claim has changed, or its play order has been learnt. */
  reconsider(layout: Layout): void {
    const entry = this.#entries.get(layout.key);
    if (!entry) return;
    const { plannedBytes, isObsolete } = this.options.claimOf(layout.key);
    const plannedRanks = layout.ranksFor(plannedBytes);
    if (layout === entry.layout && plannedRanks === entry.plannedRanks && (entry.isSpare || !isObsolete)) return;
    this.#restate(entry, () => Object.assign(entry, { layout, plannedRanks, isSpare: entry.isSpare || isObsolete }));
  }

  #newEntry(layout: Layout): CacheEntry {
    return Object.assign(new CacheEntry(layout), {
      plannedRanks: layout.ranksFor(this.options.claimOf(layout.key).plannedBytes),
    });
  }

  #bid(entry: CacheEntry, rank: number, isSpare: boolean, nowMs: number): Bid | undefined {
    const bytes = entry.layout.bytesAt(rank);
    if (rank < entry.plannedRanks) return { bytes, worth: Number.POSITIVE_INFINITY };
    return isSpare ? { bytes, worth: Number.NEGATIVE_INFINITY } : this.options.replacement.bid(entry, rank, nowMs);
  }

  #makeRoom(bid: Bid, newcomer: { entry: CacheEntry; rank: number } | undefined, taken: Taken, nowMs: number): boolean {
    if (this.hasFreeRoom(bid.bytes)) return true;
    const { replacement, isInUse } = this.options;
    // A title gives up its end for its beginning, but never the reverse.
    const floorOf = (entry: CacheEntry): number =>
      Math.max(entry.plannedRanks, entry === newcomer?.entry ? newcomer.rank : 0);

    for (const entry of this.#spare) {
      this.#cutDown(entry, floorOf(entry), taken, () => this.hasFreeRoom(bid.bytes));
      if (this.hasFreeRoom(bid.bytes)) return true;
    }
    if (bid.worth === Number.NEGATIVE_INFINITY) return false;

    const passedOver = new Set<CacheEntry>();
    const worthOf = (entry: CacheEntry): number => replacement.worth(entry, nowMs);
    while (!this.hasFreeRoom(bid.bytes)) {
      const entry = this.#onDemand.least(worthOf, passedOver);
      const worth = entry ? worthOf(entry) : Number.POSITIVE_INFINITY;
      if (entry && newcomer && Number.isFinite(bid.worth)) replacement.contest?.(newcomer.entry, entry);
      if (!entry || worth >= bid.worth) return false;
      const isSpared = replacement.sparesTitlesInUse && (entry === newcomer?.entry || isInUse(entry.layout.key));
      // While its worth does not rise it is still the least, and need not be searched for again.
      do {
        const before = taken.length;
        if (!isSpared) this.#cutDown(entry, Math.max(floorOf(entry), replacement.cut(entry)), taken, () => false);
        if (taken.length === before) passedOver.add(entry);
      } while (!this.hasFreeRoom(bid.bytes) && !passedOver.has(entry) && entry.bytes > 0 && worthOf(entry) <= worth);
    }
    return true;
  }

  /** Takes blocks off a title's end, down to a rank, leaving those that are being read. */
  #cutDown(entry: CacheEntry, floor: number, taken: Taken, isEnough: () => boolean): void {
    const { layout, ranks } = entry;
    for (let rank = ranks.last; rank >= floor && !isEnough(); rank = ranks.before(rank)) {
      if (!this.options.isInUse(layout.key, layout.blockAt(rank))) this.#take(entry, rank, taken);
    }
  }

  #put(entry: CacheEntry, rank: number): void {
    entry.ranks.add(rank);
    this.#account(entry, rank < entry.plannedRanks, entry.layout.bytesAt(rank));
  }

  #take(entry: CacheEntry, rank: number, taken: Taken): void {
    entry.ranks.delete(rank);
    this.#account(entry, rank < entry.plannedRanks, -entry.layout.bytesAt(rank));
    taken.push([entry, rank]);
  }

  #account(entry: CacheEntry, isPlanned: boolean, bytes: number): void {
    entry.bytes += bytes;
    this.usedBytes[isPlanned ? "planned" : entry.isSpare ? "spare" : "on-demand"] += bytes;

    if (entry.bytes > 0) this.#entries.set(entry.layout.key, entry);
    else this.#entries.delete(entry.layout.key);
    const pool = entry.isSpare ? this.#spare : this.#onDemand;
    if (entry.bytes > 0 && entry.lastRank >= entry.plannedRanks) pool.add(entry);
    else pool.delete(entry);
  }

  /** Puts all of an entry's blocks into the accounts. */
  #enter(entry: CacheEntry): void {
    this.#account(entry, true, entry.bytesBelow(entry.plannedRanks));
    this.#account(entry, false, entry.bytesBelow(entry.layout.blockCount) - entry.bytes);
  }

  #withdraw(entry: CacheEntry): void {
    this.#account(entry, true, -entry.bytesBelow(entry.plannedRanks));
    this.#account(entry, false, -entry.bytes);
  }

  /** Takes an entry's blocks out of the accounts, changes the entry, and puts them back. */
  #restate(entry: CacheEntry, change: () => void): void {
    const before = entry.layout;
    this.#withdraw(entry);
    change();
    const { layout } = entry;
    if (layout !== before) entry.ranks = renumber(entry.ranks, (rank) => layout.rankOf(before.blockAt(rank)));
    this.#enter(entry);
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
