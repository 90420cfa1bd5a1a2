export type PlainRule = "lru" | "sieve";

interface Entry<Key> {
  key: Key;
  bytes: number;
  wasVisited: boolean;
  older?: Entry<Key>;
  newer?: Entry<Key>;
}

/**
 * The keys that an ordinary cache would hold, for comparing Covey with. It is ruled by LRU, or by SIEVE, which moves
 * nothing on a hit and sweeps a hand from old to new.
 */
export class PlainCache<Key> {
  evictedBytes = 0;
  maxEntries = Number.POSITIVE_INFINITY;
  readonly #entries = new Map<Key, Entry<Key>>();
  #oldest: Entry<Key> | undefined;
  #newest: Entry<Key> | undefined;
  #hand: Entry<Key> | undefined;
  #usedBytes = 0;

  constructor(
    private readonly rule: PlainRule,
    public capacityBytes: number,
  ) {}

  /** Returns the bytes missed, which are then cached. An item that is read in pieces is a hit only once it is whole. */
  read(key: Key, sizeBytes: number, readBytes = sizeBytes): number {
    const entry = this.#entries.get(key);
    const missedBytes = Math.max(0, Math.min(readBytes, sizeBytes - (entry?.bytes ?? 0)));
    if (entry) {
      if (this.rule === "lru") this.#append(this.#unlink(entry));
      else if (missedBytes < readBytes) entry.wasVisited = true;
      entry.bytes += missedBytes;
      this.#usedBytes += missedBytes;
      this.#makeRoom(0);
    } else if (sizeBytes <= this.capacityBytes) {
      this.#makeRoom(missedBytes);
      this.#append({ key, bytes: missedBytes, wasVisited: false, older: undefined, newer: undefined });
    }
    return missedBytes;
  }

  #makeRoom(bytes: number): void {
    while (this.#oldest && (this.#usedBytes + bytes > this.capacityBytes || this.#entries.size > this.maxEntries)) {
      const entry = this.#hand ?? this.#oldest;
      if (this.rule === "sieve") this.#hand = entry.newer;
      if (entry.wasVisited) entry.wasVisited = false;
      else this.evictedBytes += this.#unlink(entry).bytes;
    }
  }

  #append(entry: Entry<Key>): void {
    entry.older = this.#newest;
    entry.newer = undefined;
    if (this.#newest) this.#newest.newer = entry;
    this.#newest = entry;
    this.#oldest ??= entry;
    this.#entries.set(entry.key, entry);
    this.#usedBytes += entry.bytes;
  }

  #unlink(entry: Entry<Key>): Entry<Key> {
    if (entry.older) entry.older.newer = entry.newer;
    else this.#oldest = entry.newer;
    if (entry.newer) entry.newer.older = entry.older;
    else this.#newest = entry.older;
    this.#entries.delete(entry.key);
    this.#usedBytes -= entry.bytes;
    return entry;
  }
}
