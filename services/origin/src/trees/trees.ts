import { posix } from "node:path";
import { LRUCache } from "lru-cache";
import { isPlaylist, matchesTemplate, type Playlist } from "./playlist.ts";

const MAX_FILES = 1_000_000;
const MAX_TEMPLATES = 256;
const MAX_MANIFESTS_A_FOLDER = 256;
const MAX_DEPTH = 4;

/** Knows which playlist each file of an HLS or DASH tree belongs to, from the playlists read so far. */
export class Trees {
  readonly #parents = new LRUCache<string, string>({ maxSize: MAX_FILES, sizeCalculation: () => 1 });
  /** By folder, and then by manifest. */
  readonly #templates = new LRUCache<string, Map<string, string[][]>>({
    maxSize: MAX_FILES / 10,
    sizeCalculation: () => 1,
  });

  constructor(private readonly exists: (playlist: string) => boolean) {}

  learn(path: string, { files, templates }: Omit<Playlist, "isLive">): void {
    for (const file of files) if (file !== path) this.#parents.set(file, path);
    if (templates.length === 0) return;
    const manifests = this.#templates.get(posix.dirname(path)) ?? new Map<string, string[][]>();
    if (manifests.size < MAX_MANIFESTS_A_FOLDER) manifests.set(path, templates.slice(0, MAX_TEMPLATES));
    this.#templates.set(posix.dirname(path), manifests);
  }

  /** The top playlist of the tree that a file is in, or "" if it is in none. */
  treeOf(path: string): string {
    let top = path;
    for (let depth = 0; depth < MAX_DEPTH; depth++) {
      const parent = this.#parents.get(top) ?? this.#manifestOf(top);
      if (parent === undefined || !this.exists(parent)) break;
      top = parent;
    }
    return isPlaylist(top) ? top : "";
  }

  #manifestOf(path: string): string | undefined {
    if (this.#templates.size === 0 || isPlaylist(path)) return undefined;
    for (let folder = path; folder !== "."; ) {
      folder = posix.dirname(folder);
      for (const [manifest, templates] of this.#templates.get(folder) ?? []) {
        if (templates.some((pieces) => matchesTemplate(path, pieces))) return manifest;
      }
    }
    return undefined;
  }
}
