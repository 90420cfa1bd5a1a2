import { posix } from "node:path";
import { addressOf, seriesOf } from "@covey/library";
import type { RememberedPlaylist_Run as Run } from "@covey/proto";
import { LRUCache } from "lru-cache";
import { isPlaylist, matchesTemplate, type Playlist } from "./playlist.ts";
import { isInRun } from "./runs.ts";

const MAX_FILES = 1_000_000;
const MAX_TEMPLATES = 256;
const MAX_MANIFESTS_A_FOLDER = 256;
const MAX_DEPTH = 4;

/** Knows which playlist each file of an HLS or DASH tree belongs to, from the playlists read so far. */
export class Trees {
  readonly #parents = new LRUCache<string, string>({ maxSize: MAX_FILES, sizeCalculation: () => 1 });
  /** By series, and then by playlist. */
  readonly #runs = new LRUCache<string, Map<string, Run[]>>({ maxSize: MAX_FILES, sizeCalculation: () => 1 });
  /** By folder, and then by manifest. */
  readonly #templates = new LRUCache<string, Map<string, string[][]>>({
    maxSize: MAX_FILES / 10,
    sizeCalculation: () => 1,
  });

  constructor(private readonly exists: (playlist: string) => boolean) {}

  learn(path: string, { files, templates, runs = [] }: Omit<Playlist, "isLive"> & { runs?: Run[] }): void {
    for (const { series } of runs) this.#runs.get(series)?.delete(path);
    for (const run of runs) {
      const playlists = this.#runs.get(run.series) ?? new Map<string, Run[]>();
      if (!playlists.get(path)?.push(run)) playlists.set(path, [run]);
      this.#runs.set(run.series, playlists);
    }
    for (const file of files) if (file !== path) this.#parents.set(file, path);
    if (templates.length === 0) return;
    const folder = posix.dirname(addressOf(path).file);
    const manifests = this.#templates.get(folder) ?? new Map<string, string[][]>();
    if (manifests.size < MAX_MANIFESTS_A_FOLDER) manifests.set(path, templates.slice(0, MAX_TEMPLATES));
    this.#templates.set(folder, manifests);
  }

  /** The top playlist of the tree that a file is in, or "" if it is in none. */
  treeOf(path: string): string {
    let top = path;
    for (let depth = 0; depth < MAX_DEPTH; depth++) {
      const parent = this.parentOf(top);
      if (parent === undefined) break;
      top = parent;
    }
    return isPlaylist(top) ? top : "";
  }

  /** The playlist that names a file. */
  parentOf(path: string): string | undefined {
    const parent = this.#playlistOfRun(path) ?? this.#parents.get(path) ?? this.#manifestOf(path);
    return parent !== undefined && this.exists(parent) ? parent : undefined;
  }

  #playlistOfRun(path: string): string | undefined {
    const place = this.#runs.size > 0 && !isPlaylist(path) ? seriesOf(path) : undefined;
    if (!place) return undefined;
    for (const [playlist, runs] of this.#runs.get(place.series) ?? [])
      if (runs.some((run) => isInRun(run, place)) && this.exists(playlist)) return playlist;
    return undefined;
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
