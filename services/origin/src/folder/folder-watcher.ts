import { type FSWatcher, watch } from "node:fs";
import { readdir, stat } from "node:fs/promises";
import { join, posix } from "node:path";
import { Freshness } from "@covey/proto";
import { isPlaylist } from "../trees/playlist.ts";
import type { FolderSource } from "./folder-source.ts";

/** Past this many, announced changes are dropped in favour of one scan of everything. */
const MAX_PENDING = 10_000;
/** Folders beyond the system's usual supply of watches rely on the periodic scan. */
const MAX_WATCHES = 8000;
const MAX_DEPTH = 32;

/** Keeps a folder's catalogue current: at once where the system announces a change, and otherwise by scanning. */
export class FolderWatcher {
  readonly #watches = new Map<string, FSWatcher>();
  #pending = new Set<string>();
  #lastScanMs = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly source: FolderSource,
    private readonly rescanMs: number,
  ) {
    // A playlist that comes, changes or goes may change which tree the files around it are in.
    source.catalogue.onChange((path, before) => {
      const isStillLive = before && source.catalogue.get(path)?.freshness === Freshness.UNSTORED;
      if (isPlaylist(path) && !isStillLive) this.#note(posix.dirname(path).replace(/^\.$/, ""));
    });
  }

  get hasPending(): boolean {
    return this.#pending.size > 0;
  }

  /** Looks at whatever needs it. Calls must not overlap. */
  async catchUp(signal: AbortSignal): Promise<void> {
    const paths = this.#pending;
    this.#pending = new Set();
    if (paths.has("") || performance.now() - this.#lastScanMs >= this.rescanMs) {
      await this.#scan("", signal);
      this.#lastScanMs = performance.now();
    } else {
      for (const path of paths) await this.#scan(path, signal);
    }
  }

  close(): void {
    for (const watcher of this.#watches.values()) watcher.close();
  }

  /** Makes the catalogue agree with everything at or under a path. */
  async #scan(path: string, signal: AbortSignal): Promise<void> {
    const found = new Set<string>();
    const wasFolder = this.#watches.has(path);
    await this.#visit(path, found, signal);
    if (signal.aborted || !(wasFolder || path === "")) return;

    const isMissing = (other: string): boolean =>
      !found.has(other) && (path === "" || other === path || other.startsWith(`${path}/`));
    for (const title of [...this.source.catalogue.values()]) {
      if (isMissing(title.path)) await this.source.examine(title.path);
    }
    for (const folder of this.#watches.keys()) if (isMissing(folder)) this.#unwatch(folder);
  }

  async #visit(path: string, found: Set<string>, signal: AbortSignal): Promise<void> {
    if (signal.aborted) return;
    const finding = await this.source.examine(path);
    if (finding === "unsettled") this.#note(path);
    if (finding !== "absent") return void found.add(path);
    try {
      const real = await this.source.locate(path);
      if (!real || !(await stat(real)).isDirectory()) return;
      if (path.split("/").length > MAX_DEPTH) throw new Error(`it is more than ${MAX_DEPTH} folders deep`);
      found.add(path);
      this.#watch(path);
      for (const name of await readdir(real)) await this.#visit(posix.join(path, name), found, signal);
    } catch (error) {
      this.source.complain(path, error);
    }
  }

  #watch(folder: string): void {
    // The folder may be a new one under an old name, which the old watch would not see.
    const old = this.#watches.get(folder);
    if (!old && this.#watches.size >= MAX_WATCHES) return;
    try {
      const watcher = watch(join(this.source.root, folder), (_, name) =>
        this.#note(name ? posix.join(folder, name) : folder),
      );
      watcher.on("error", () => this.#unwatch(folder));
      this.#watches.set(folder, watcher);
      old?.close();
    } catch {
      // The periodic scan covers this folder.
    }
  }

  #unwatch(folder: string): void {
    this.#watches.get(folder)?.close();
    this.#watches.delete(folder);
  }

  #note(path: string): void {
    this.#pending.add(this.#pending.size < MAX_PENDING ? path : "");
  }
}
