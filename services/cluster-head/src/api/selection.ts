import type { Peer } from "@covey/cluster";
import {
  Catalogue,
  CatalogueWatch,
  extractedFrom,
  globMatcher,
  isLive,
  LibraryClient,
  needsToken,
  Sidecars,
  tidyPattern,
  unitOf,
} from "@covey/library";
import { Refusal } from "@covey/net";
import { SingleFlight, timeSlices } from "@covey/runtime";
import type { Pattern } from "../admin-state.ts";
import { askAny, lookUp, MEMBER_SILENCE_MS } from "./ask-members.ts";

const MAX_PATTERNS = 1000;

/** Sizes by path. */
export type Sizes = Map<string, number>;

export interface Selection {
  titles: Sizes;
  /** The files that members keep with those titles, unasked. */
  sidecars: Sizes;
  /** The patterns that named a folder or were globs. */
  wide: Pattern[];
}

/** Turns what operators type into titles, from a copy of a member's catalogue that is brought up to date on demand. */
export class Selector {
  readonly #catalogue = new Catalogue();
  readonly #sidecars = new Sidecars(this.#catalogue);
  readonly #updates = new SingleFlight<void>();
  /** Both last until the catalogue changes. A listing asks for the same selection once for each page. */
  #library: Sizes | undefined;
  #last: { key: string; library: Sizes; selection: Selection } | undefined;

  constructor() {
    const forget = (): void => {
      this.#library = undefined;
      this.#last = undefined;
    };
    this.#catalogue.onChange(forget);
    this.#catalogue.onForget(forget);
  }

  /** `others` are paths that count although they may have left the library. Each pattern must match something. */
  async select(members: readonly Peer[], patterns: readonly string[], others: Sizes = new Map()): Promise<Selection> {
    if (patterns.length > MAX_PATTERNS) throw new Refusal(400, `name at most ${MAX_PATTERNS} paths, or use a glob`);
    const library = await this.library(members).catch((error) => {
      if (others.size === 0) throw error;
      return new Map<string, number>();
    });
    const key = JSON.stringify(patterns);
    let isReusable = others.size === 0;
    if (isReusable && this.#last?.key === key && this.#last.library === library) return this.#last.selection;
    const all = others.size === 0 ? library : new Map([...others, ...library]);
    const { titles, sidecars, wide }: Selection = { titles: new Map(), sidecars: new Map(), wide: [] };
    const named = await groupByName(all.keys(), patterns.filter((pattern) => !all.has(pattern)).map(tidyPattern));
    for (const pattern of patterns) {
      const tidy = tidyPattern(pattern);
      // A name wins over a glob, so that "Talk [2024].mp4" needs no escapes.
      let found = all.has(pattern) ? [pattern] : (named.get(tidy) ?? []);
      const isGlob = found.length === 0 && /[*?[]/.test(pattern);
      if (isGlob) found = await filter(all.keys(), globMatcher(pattern));
      if (found.some((path) => path.normalize() !== tidy)) wide.push({ pattern: tidy, isGlob });
      for (const path of found) titles.set(path, all.get(path) ?? 0);
      if (found.length > 0) continue;
      // A rendition, a file of a tree, or a title of a library that cannot be listed.
      const { path, sizeBytes } = await lookUp(members, pattern).catch((error) => {
        if (!(error instanceof Refusal) || error.status !== 404) throw error;
        throw new Refusal(404, `no title or folder matches ${JSON.stringify(pattern)}`);
      });
      titles.set(path, sizeBytes);
      isReusable = false;
    }
    const rest = timeSlices();
    for (const path of titles.keys()) {
      for (const file of this.#sidecars.of({ path }).all) sidecars.set(file.path, file.sizeBytes);
      await rest();
    }
    for (const path of sidecars.keys()) titles.delete(path);
    const selection = { titles, sidecars, wide };
    if (isReusable) this.#last = { key, library, selection };
    return selection;
  }

  /** Everything that can be stored. A tree is one title. It is the same map for as long as nothing changes. */
  async library(members: readonly Peer[]): Promise<Sizes> {
    await this.#updates.run("", () => askAny(members, (address) => this.#update(address)));
    if (this.#library) return this.#library;
    const sizes: Sizes = new Map();
    for (const title of this.#catalogue.values()) {
      if (isLive(title) || title.madeFrom || extractedFrom(title.path) || needsToken(title.path)) continue;
      sizes.set(unitOf(title), (sizes.get(unitOf(title)) ?? 0) + title.sizeBytes);
    }
    this.#library = sizes;
    return sizes;
  }

  ownersOf(path: string): string[] {
    return this.#sidecars.ownersOf(path);
  }

  async #update(address: string): Promise<void> {
    const client = new LibraryClient(address, MEMBER_SILENCE_MS);
    const current = new AbortController();
    try {
      await new CatalogueWatch(this.#catalogue, client).run(current.signal, () => current.abort());
    } catch (error) {
      if (!current.signal.aborted) throw error;
    } finally {
      client.close();
    }
  }
}

export async function filter(paths: Iterable<string>, matches: (path: string) => boolean): Promise<string[]> {
  const rest = timeSlices();
  const found: string[] = [];
  for (const path of paths) {
    if (matches(path)) found.push(path);
    await rest();
  }
  return found;
}

/** The paths at or below each of some tidy names, in one pass however many names there are. */
export async function groupByName(paths: Iterable<string>, names: readonly string[]): Promise<Map<string, string[]>> {
  const groups = new Map(names.map((name): [string, string[]] => [name, []]));
  if (groups.size === 0) return groups;
  const rest = timeSlices();
  for (const path of paths) {
    groups.get("/")?.push(path);
    const normal = path.normalize();
    for (let end = normal.length; end > 0; end = normal.lastIndexOf("/", end - 1))
      groups.get(normal.slice(0, end))?.push(path);
    await rest();
  }
  return groups;
}

export function total(sizes: Sizes): number {
  return [...sizes.values()].reduce((sum, bytes) => sum + bytes, 0);
}
