import { type Catalogue, hasQuery, isCostlyToIndex, isIndexed, originalOf } from "@covey/library";
import type { Title } from "@covey/proto";

/** The last size in a file's name, with what sets it off: `-720p`, `_1280x720`, ` (720p)`, `.1080p60`. */
const SIZE_IN_NAME =
  /^(.*[^-_. ([/])[-_. ]*(?<![a-z\d])[([]?(?:\d{2,4}p\d{0,3}|\d{3,4}x\d{2,4})(?![a-z\d])[)\]]?([^/]*)$/is;
const MAX_SIBLINGS = 8;

/** Knows, by their paths alone, which titles may be one film in several sizes. */
export class Ladders {
  /** By the original's path. */
  readonly #renditions = new Map<string, Set<string>>();
  /** By the path with its size left out. */
  readonly #sized = new Map<string, Set<string>>();

  constructor(private readonly catalogue: Catalogue) {
    for (const title of catalogue.values()) this.#note(title, "add");
    catalogue.onForget((title) => this.#note(title, "delete"));
    catalogue.onChange((path, before) => {
      this.#note(before, "delete");
      this.#note(catalogue.get(path), "add");
    });
  }

  /** Those that the origin has made from this version. */
  renditionsOf({ path, version }: Title): Title[] {
    return this.#titlesAt(this.#renditions.get(path) ?? []).filter(({ madeFrom }) => madeFrom === version);
  }

  /** The files beside a title whose names differ from its own only by a size. */
  siblingsOf(title: Title): Title[] {
    if (title.madeFrom || title.tree || hasQuery(title.path)) return [];
    const plain = withoutSize(title.path) ?? title.path;
    const sized = this.#sized.get(plain);
    const others = sized ? this.#titlesAt([plain, ...sized]).filter(({ path }) => path !== title.path) : [];
    return others.filter((other) => isIndexed(other) && !isCostlyToIndex(other)).slice(0, MAX_SIBLINGS);
  }

  #titlesAt(paths: Iterable<string>): Title[] {
    return [...paths].sort().flatMap((path) => this.catalogue.get(path) ?? []);
  }

  #note(title: Title | undefined, change: "add" | "delete"): void {
    if (!title || title.tree || hasQuery(title.path) || !isIndexed(title)) return;
    const groups = title.madeFrom ? this.#renditions : this.#sized;
    const key = originalOf(title) ?? withoutSize(title.path);
    if (key === undefined) return;
    const paths = groups.get(key) ?? new Set();
    paths[change](title.path);
    if (paths.size > 0) groups.set(key, paths);
    else groups.delete(key);
  }
}

function withoutSize(path: string): string | undefined {
  const nameAt = path.lastIndexOf("/") + 1;
  const [, before, after] = SIZE_IN_NAME.exec(path.slice(nameAt)) ?? [];
  return before && path.slice(0, nameAt) + before + after;
}
