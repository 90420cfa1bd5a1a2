import { homesAmong, type Layout } from "@covey/policy";
import { type Model, type Outcome, watchedBytesOf } from "./model.ts";
import type { Request } from "./workloads.ts";

interface Entry {
  title: Layout;
  wasVisited: boolean;
  older?: Entry;
  newer?: Entry;
}

/** One cache of whole titles: LRU, or SIEVE, which moves nothing on a hit and sweeps a hand from old to new. */
class TitleCache {
  readonly #entries = new Map<Layout, Entry>();
  #oldest: Entry | undefined;
  #newest: Entry | undefined;
  #hand: Entry | undefined;
  #usedBytes = 0;

  constructor(
    private readonly rule: "lru" | "sieve",
    private readonly capacityBytes: number,
  ) {}

  /** True on a hit. */
  use(title: Layout): boolean {
    const entry = this.#entries.get(title);
    if (entry && this.rule === "sieve") entry.wasVisited = true;
    else if (entry) this.#append(this.#unlink(entry));
    return entry !== undefined;
  }

  /** Returns the bytes evicted. */
  insert(title: Layout): number {
    if (title.sizeBytes > this.capacityBytes) return 0;
    const before = this.#usedBytes;
    while (this.#usedBytes + title.sizeBytes > this.capacityBytes) {
      const entry = (this.#hand ?? this.#oldest) as Entry;
      if (this.rule === "sieve") this.#hand = entry.newer;
      if (entry.wasVisited) entry.wasVisited = false;
      else this.#unlink(entry);
    }
    const evicted = before - this.#usedBytes;
    this.#append({ title, wasVisited: false });
    return evicted;
  }

  #append(entry: Entry): void {
    Object.assign(entry, { older: this.#newest, newer: undefined });
    if (this.#newest) this.#newest.newer = entry;
    this.#newest = entry;
    this.#oldest ??= entry;
    this.#entries.set(entry.title, entry);
    this.#usedBytes += entry.title.sizeBytes;
  }

  #unlink(entry: Entry): Entry {
    if (entry.older) entry.older.newer = entry.newer;
    else this.#oldest = entry.newer;
    if (entry.newer) entry.newer.older = entry.older;
    else this.#newest = entry.older;
    this.#entries.delete(entry.title);
    this.#usedBytes -= entry.title.sizeBytes;
    return entry;
  }
}

/** Ordinary proxies, alone or behind consistent hashing. A miss fetches the whole title. */
export class RivalModel implements Model {
  uplinkBytes = 0;
  replacedBytes = 0;
  readonly #caches: TitleCache[];
  readonly #homeOf: (path: string) => { number: number } | undefined;

  constructor(rule: "lru" | "sieve", isHashed: boolean, members: number, capacityBytes: number) {
    this.#caches = Array.from({ length: members }, () => new TitleCache(rule, capacityBytes));
    this.#homeOf = homesAmong(
      isHashed ? this.#caches.map((_, number) => ({ id: `m${number + 1}`, number, capacityBytes })) : [],
    );
  }

  view(request: Request, asked: number): Outcome {
    const { title } = request;
    const server = this.#homeOf(title.key)?.number ?? asked;
    const isLocal = server === asked;
    if (this.#caches[server].use(title))
      return { server, opening: isLocal ? "local" : "peer", isLocal, missedBytes: 0 };
    this.replacedBytes += this.#caches[server].insert(title);
    this.uplinkBytes += title.sizeBytes;
    return { server, opening: "origin", isLocal: false, missedBytes: watchedBytesOf(request) };
  }
}
