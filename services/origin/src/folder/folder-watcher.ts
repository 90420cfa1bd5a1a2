import { type Dirent, type FSWatcher, watch } from "node:fs";
import { readdir, stat } from "node:fs/promises";
import { join, posix } from "node:path";
import { folderOf } from "@covey/library";
import { Freshness } from "@covey/proto";
import { isPlaylist } from "../trees/playlist.ts";
import type { FolderFiles } from "./folder-files.ts";
import { fullPace, idlePace, type ScanPace } from "./scan-pace.ts";

/** Past this many, announced changes are dropped in favour of one scan of everything. */
const MAX_PENDING = 10_000;
/** Folders beyond the system's usual supply of watches rely on the periodic scan. */
const MAX_WATCHES = 8000;
const MAX_DEPTH = 32;
/** A look mostly waits for the thread pool. One of its four threads is left to viewers. */
const LOOKS_AT_ONCE = 3;
/** Listing a folder, or a full look at a path, costs as much as checking this many files. */
const FILES_A_LOOK = 20;

interface Scan {
  /** The folders, files and series that it has met. */
  found: Set<string>;
  pace: ScanPace;
  isPeriodic: boolean;
  signal: AbortSignal;
}

/** Keeps a folder's catalogue current: at once where the system announces a change, and otherwise by scanning. */
export class FolderWatcher {
  readonly #watches = new Map<string, FSWatcher>();
  #pending = new Set<string>([""]);
  #lastScanMs = Number.POSITIVE_INFINITY;

  constructor(
    private readonly files: FolderFiles,
    private readonly rescanMs: number,
  ) {
    files.onUnsettled = (path) => this.#note(path);
    // A playlist that comes, changes or goes may change which tree the files around it are in.
    files.catalogue.onChange((path, before) => {
      const isStillLive = before && files.catalogue.get(path)?.freshness === Freshness.UNSTORED;
      if (isPlaylist(path) && !isStillLive) this.#note(folderOf(path));
    });
  }

  get hasPending(): boolean {
    return this.#pending.size > 0;
  }

  get hasScanned(): boolean {
    return Number.isFinite(this.#lastScanMs);
  }

  /** Looks at whatever has been announced, and the first time at everything. Calls must not overlap. */
  async catchUp(signal: AbortSignal): Promise<void> {
    const { away, series } = this.files;
    // Nothing announces a mount.
    for (const folder of await away.takeReturned()) this.#note(folder);
    const paths = this.#pending.has("") ? [""] : [...this.#pending];
    this.#pending = new Set();
    const scan = (path: string) => this.#scan(path, { found: new Set(), pace: fullPace(), isPeriodic: false, signal });
    for (const folder of new Set(paths.filter((path) => series.mayBegin(path)).map(folderOf)))
      await this.#findSeries(folder);
    // A series is listed anew once for all its changes.
    const bySeries = new Map<string, string[]>();
    for (const path of paths) {
      const name = series.claiming(path);
      if (!name) await scan(path);
      else if (!bySeries.get(name)?.push(path)) bySeries.set(name, [path]);
    }
    for (const [name, changed] of bySeries) for (const path of await series.recheck(name, changed)) await scan(path);
  }

  /** Looks at everything, slowly, if that is due. It may run beside `catchUp`. */
  async rescan(signal: AbortSignal): Promise<void> {
    if (performance.now() - this.#lastScanMs < this.rescanMs) return;
    await this.#scan("", { found: new Set(), pace: idlePace(signal), isPeriodic: true, signal });
  }

  close(): void {
    for (const watcher of this.#watches.values()) watcher.close();
  }

  /** Makes the catalogue agree with everything at or under a path. */
  async #scan(path: string, scan: Scan): Promise<void> {
    const { catalogue, away, memory } = this.files;
    const { found, signal } = scan;
    const isUnder = (other: string): boolean => path === "" || other === path || other.startsWith(`${path}/`);
    const wasFolder = path === "" || this.#watches.has(path) || memory.identityOf(path) !== undefined;
    // Taken first, since another scan may meet new folders while this one runs.
    const folders = wasFolder ? [...memory.folders(), ...this.#watches.keys()].filter(isUnder) : [];
    await this.#visit([path], scan);
    if (signal.aborted || !wasFolder) return;

    for (const { path: other } of catalogue.values()) {
      if (signal.aborted) return;
      if (isUnder(other) && !found.has(other) && !away.causeFor(other)) await this.files.examine(other);
      const resting = scan.pace(0);
      if (resting) await resting;
    }
    for (const folder of folders.filter((other) => !found.has(other))) {
      // With a slash, a folder that is away counts as above itself.
      if (!away.causeFor(`${folder}/`)) memory.setIdentity(folder, "");
      this.#unwatch(folder);
    }
    if (path === "") this.#lastScanMs = performance.now();
  }

  async #visit(paths: readonly string[], scan: Scan): Promise<void> {
    for (let first = 0; first < paths.length && !scan.signal.aborted; first += LOOKS_AT_ONCE) {
      const some = paths.slice(first, first + LOOKS_AT_ONCE);
      const findings = await Promise.all(some.map((path) => this.files.examine(path)));
      for (const [i, path] of some.entries()) {
        if (findings[i] === "absent") await this.#enter(path, scan);
        else scan.found.add(path);
      }
    }
  }

  async #enter(path: string, scan: Scan): Promise<void> {
    const { locator, away, series } = this.files;
    try {
      const real = await locator.locate(path);
      const stats = real ? await stat(real, { bigint: true }) : undefined;
      if (!real || !stats?.isDirectory()) return;
      if (path.split("/").length > MAX_DEPTH) throw new Error(`it is more than ${MAX_DEPTH} folders deep`);
      scan.found.add(path);
      this.#watch(path);
      const entries = await this.#listAfterPlaylists(path, real, scan);
      away.note(
        path,
        stats,
        entries.map(({ name }) => name),
      );
      const isPlain = (entry: Dirent): boolean => entry.isFile();
      const plain = pathsOf(path, entries.filter(isPlain));
      const isLinked = real !== join(locator.root, path);
      await this.#visitFiles(isLinked ? plain : await series.scan(plain, scan.found, scan.pace), scan);
      for (const other of pathsOf(
        path,
        entries.filter((entry) => !isPlain(entry)),
      )) {
        await this.#visit([other], scan);
        await scan.pace(FILES_A_LOOK);
      }
    } catch (error) {
      locator.complain(path, error);
    }
  }

  async #findSeries(folder: string): Promise<void> {
    const { locator, series } = this.files;
    const named = join(locator.root, folder);
    if ((await locator.locate(folder).catch(() => undefined)) !== named) return;
    const entries = await readdir(named, { withFileTypes: true }).catch(() => []);
    await series.scan(
      pathsOf(
        folder,
        entries.filter((entry) => entry.isFile()),
      ),
      new Set(),
      fullPace(),
    );
  }

  /** Playlists say which of the other files are segments, so they are read first. */
  async #listAfterPlaylists(path: string, real: string, scan: Scan): Promise<Dirent[]> {
    const entries = await readdir(real, { withFileTypes: true });
    const playlists = pathsOf(
      path,
      entries.filter((entry) => entry.isFile() && isPlaylist(entry.name)),
    );
    if (playlists.length === 0 || scan.isPeriodic) return entries;
    await this.#visitFiles(playlists, scan);
    // New playlists ask for a scan of their folder, and this is one.
    return path && this.#pending.delete(path) ? readdir(real, { withFileTypes: true }) : entries;
  }

  async #visitFiles(paths: readonly string[], scan: Scan): Promise<void> {
    const changed: string[] = [];
    for (const path of paths) {
      if (scan.signal.aborted) return;
      if (await this.files.isUnchanged(path)) scan.found.add(path);
      else changed.push(path);
      const resting = scan.pace(1);
      if (resting) await resting;
    }
    await this.#visit(changed, scan);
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

function pathsOf(folder: string, entries: readonly Dirent[]): string[] {
  return entries.filter(({ name }) => !name.startsWith(".")).map(({ name }) => (folder ? `${folder}/${name}` : name));
}
