/**
 * The shares of a member's disk, from the first to be given up to the last. A spare block is one that another
 * member has too, or that belongs to a version which has left the library.
 */
export const SHARES = ["spare", "on-demand", "planned"] as const;
export type Share = (typeof SHARES)[number];

export interface Victim {
  title: string;
  block: number;
}

interface Entry {
  share: Share;
  /** Bytes by block number. */
  blocks: Map<number, number>;
  bytes: number;
}

/** Decides which blocks a member keeps. It only answers; the caller writes and deletes. */
export class Shelf {
  readonly #entries = new Map<string, Entry>();
  /** The titles of each share, least recently used first. */
  readonly #order: Record<Share, Set<string>> = { spare: new Set(), "on-demand": new Set(), planned: new Set() };
  readonly usedBytes: Record<Share, number> = { spare: 0, "on-demand": 0, planned: 0 };

  constructor(
    private readonly capacityBytes: number,
    private readonly isInUse: (title: string, block: number) => boolean,
  ) {}

  /** Makes room for a block and records it. Returns what must be deleted, or undefined if it is not to be kept. */
  admit(title: string, block: number, bytes: number, share: Share): Victim[] | undefined {
    const current = this.#entries.get(title)?.share ?? share;
    const stronger = SHARES[Math.max(SHARES.indexOf(current), SHARES.indexOf(share))];
    const victims = this.#choose(bytes - this.#freeBytes(), stronger === "spare" ? ["spare"] : ["spare", "on-demand"]);
    if (!victims) return undefined;
    for (const victim of victims) this.remove(victim.title, victim.block);
    this.restore(title, block, bytes, stronger);
    return victims;
  }

  /** Records a block that is on disk already. */
  restore(title: string, block: number, bytes: number, share: Share): void {
    this.remove(title, block);
    const entry = this.#entries.get(title) ?? { share, blocks: new Map(), bytes: 0 };
    this.#entries.set(title, entry);
    entry.blocks.set(block, bytes);
    this.#grow(entry, bytes);
    this.move(title, share);
  }

  /** What must be deleted to come within the capacity, after a restart with a smaller one. */
  trim(): Victim[] {
    const victims = this.#choose(-this.#freeBytes(), SHARES) ?? [];
    for (const victim of victims) this.remove(victim.title, victim.block);
    return victims;
  }

  remove(title: string, block: number): void {
    const entry = this.#entries.get(title);
    if (!entry) return;
    this.#grow(entry, -(entry.blocks.get(block) ?? 0));
    entry.blocks.delete(block);
    if (entry.blocks.size > 0) return;
    this.#entries.delete(title);
    this.#order[entry.share].delete(title);
  }

  touch(title: string): void {
    const share = this.shareOf(title);
    if (share) this.move(title, share);
  }

  shareOf(title: string): Share | undefined {
    return this.#entries.get(title)?.share;
  }

  /** Makes a title the most recently used of a share. */
  move(title: string, share: Share): void {
    const entry = this.#entries.get(title);
    if (!entry) return;
    this.#order[entry.share].delete(title);
    this.usedBytes[entry.share] -= entry.bytes;
    entry.share = share;
    this.#order[share].add(title);
    this.usedBytes[share] += entry.bytes;
  }

  #grow(entry: Entry, bytes: number): void {
    entry.bytes += bytes;
    this.usedBytes[entry.share] += bytes;
  }

  #freeBytes(): number {
    return SHARES.reduce((free, share) => free - this.usedBytes[share], this.capacityBytes);
  }

  /** Gives up the ends of titles first: a cached opening is what makes playback start at once. */
  #choose(bytesWanted: number, shares: readonly Share[]): Victim[] | undefined {
    const victims: Victim[] = [];
    if (bytesWanted <= 0) return victims;
    for (const share of shares) {
      for (const title of this.#order[share]) {
        for (const [block, bytes] of [...(this.#entries.get(title)?.blocks ?? [])].sort(([a], [b]) => b - a)) {
          if (this.isInUse(title, block)) continue;
          victims.push({ title, block });
          bytesWanted -= bytes;
          if (bytesWanted <= 0) return victims;
        }
      }
    }
    return undefined;
  }
}
