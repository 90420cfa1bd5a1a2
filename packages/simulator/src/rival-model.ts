import { homesAmong, type Layout, PlainCache, type PlainRule } from "@covey/policy";
import { type Model, type Outcome, watchedBytesOf } from "./model.ts";
import { SliceNumbers } from "./slice-numbers.ts";
import type { Request } from "./workloads.ts";

interface Rival {
  rule: PlainRule;
  /** Whether consistent hashing sends all viewers of a title to one cache. */
  isHashed: boolean;
  /** Whether only the watched blocks are fetched, and each is cached by itself, as by nginx's `slice`. */
  isSliced: boolean;
}

export const RIVALS = {
  lru: { rule: "lru", isHashed: false, isSliced: false },
  "hashed-lru": { rule: "lru", isHashed: true, isSliced: false },
  "hashed-sieve": { rule: "sieve", isHashed: true, isSliced: false },
  "sliced-lru": { rule: "lru", isHashed: true, isSliced: true },
  "sliced-sieve": { rule: "sieve", isHashed: true, isSliced: true },
} satisfies Record<string, Rival>;

/** Ordinary caching proxies. */
export class RivalModel implements Model {
  uplinkBytes = 0;
  readonly #caches: PlainCache<Layout | number>[];
  readonly #homeOf: (path: string) => { number: number } | undefined;
  readonly #slices = new SliceNumbers();

  constructor(
    private readonly rival: Rival,
    members: number,
    capacityBytes: number,
  ) {
    this.#caches = Array.from({ length: members }, () => new PlainCache(rival.rule, capacityBytes));
    this.#homeOf = homesAmong(
      rival.isHashed ? this.#caches.map((_, number) => ({ id: `m${number + 1}`, number, capacityBytes })) : [],
    );
  }

  get replacedBytes(): number {
    return this.#caches.reduce((sum, cache) => sum + cache.evictedBytes, 0);
  }

  view(request: Request, asked: number): Outcome {
    const { title } = request;
    const server = this.#homeOf(title.key)?.number ?? asked;
    const cache = this.#caches[server];
    const fetched = this.rival.isSliced
      ? this.#slices.of(request).map((slice, block) => cache.read(slice, title.bytesAt(block)))
      : [cache.read(title, title.sizeBytes)];
    const fetchedBytes = fetched.reduce((sum, bytes) => sum + bytes);
    this.uplinkBytes += fetchedBytes;
    return {
      server,
      opening: fetched[0] > 0 ? "origin" : server === asked ? "local" : "peer",
      isLocal: server === asked && fetchedBytes === 0,
      missedBytes: Math.min(fetchedBytes, watchedBytesOf(request)),
    };
  }
}
