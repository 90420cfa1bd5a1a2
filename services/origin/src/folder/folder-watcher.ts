import { type FSWatcher, watch } from "node:fs";
import { readdir, stat } from "node:fs/promises";
import { join, posix } from "node:path";
import { Freshness } from "@covey/proto";
import { isPlaylist } from "../trees/playlist.ts";
import type { FolderFiles } from "./folder-files.ts";

/** Past this many, announced changes are dropped in favour of one scan of everything. */
const MAX_PENDING = 10_000;
/** Folders beyond the system's usual supply of watches rely on the periodic scan. */
const MAX_WATCHES = 8000;
const MAX_DEPTH = 32;
/** A look mostly waits for the thread pool. One of its four threads is left to viewers. */
const LOOKS_AT_ONCE = 3;

/** Keeps a folder's catalogue current: at once where the system announces a change, and otherwise by scanning. */
export class FolderWatcher {
  readonly #watches = new Map<string, FSWatcher>();
  #pending = new Set<string>();
  #lastScanMs = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly files: FolderFiles,
    private readonly rescanMs: number,
  ) {
    files.onUnsettled = (path) => this.#note(path);
    // A playlist that comes, changes or goes may change which tree the files around it are in.
    files.catalogue.onChange((path, before) => {
      const isStillLive = before && files.catalogue.get(path)?.freshness === Freshness.UNSTORED;
      if (isPlaylist(path) && !isStillLive) this.#note(posix.dirname(path).replace(/^\.$/, ""));
    });
  }

  get hasPending(): boolean {
    return this.#pending.size > 0;
  }

  get hasScanned(): boolean {
    return Number.isFinite(this.#lastScanMs);
  }

  /** Looks at whatever needs it. Calls must not overlap. */
  async catchUp(signal: AbortSignal): Promise<void> {
    // Nothing announces a mount.
    for (const folder of await this.files.away.takeReturned()) this.#note(folder);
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
    const wasFolder = this.#watches.has(path) || this.files.memory.identityOf(path) !== undefined;
    await this.#visit([path], found, signal);
    if (signal.aborted || !(wasFolder || path === "")) return;

    const isMissing = (other: string): boolean =>
      !found.has(other) && (path === "" || other === path || other.startsWith(`${path}/`));
    const { catalogue, away, memory } = this.files;
    for (const title of [...catalogue.values()]) {
      if (signal.aborted) return;
      if (isMissing(title.path) && !away.causeFor(title.path)) await this.files.examine(title.path);
    }
    // With a slash, a folder that is away counts as above itself.
    for (const folder of memory.folders())
      if (isMissing(folder) && !away.causeFor(`${folder}/`)) memory.setIdentity(folder, "");
    for (const folder of this.#watches.keys()) if (isMissing(folder)) this.#unwatch(folder);
  }

  async #visit(paths: readonly string[], found: Set<string>, signal: AbortSignal): Promise<void> {
    for (let first = 0; first < paths.length && !signal.aborted; first += LOOKS_AT_ONCE) {
      const some = paths.slice(first, first + LOOKS_AT_ONCE);
      const findings = await Promise.all(some.map((path) => this.files.examine(path)));
      for (const [i, path] of some.entries()) {
        if (findings[i] === "absent") await this.#enter(path, found, signal);
        else found.add(path);
      }
    }
  }

  async #enter(path: string, found: Set<string>, signal: AbortSignal): Promise<void> {
    try {
      const real = await this.files.locator.locate(path);
      const stats = real ? await stat(real, { bigint: true }) : undefined;
      if (!real || !stats?.isDirectory()) return;
      if (path.split("/").length > MAX_DEPTH) throw new Error(`it is more than ${MAX_DEPTH} folders deep`);
      found.add(path);
      this.#watch(path);
      const names = await readdir(real);
      this.files.away.note(path, stats, names);
      const paths = names.map((name) => posix.join(path, name));
      await this.#visit(paths, found, signal);
    } catch (error) {
      this.files.locator.complain(path, error);
    }
  }

  #watch(folder: string): void {
    // The folder may be a new one under an old name, which the old watch would not see.
    const old = this.#watches.get(folder);
    if (!old && this.#watches.size >= MAX_WATCHES) return;
    try {
      const watcher = watch(join(this.files.locator.root, folder), (_, name) =>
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
