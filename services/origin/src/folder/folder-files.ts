import type { BigIntStats } from "node:fs";
import { access, constants, readFile, stat } from "node:fs/promises";
import { join } from "node:path";
import { Catalogue, isSeries } from "@covey/library";
import { Freshness, RememberedFile, type RememberedPlaylist, Title } from "@covey/proto";
import type { Log } from "@covey/runtime";
import { typeOfFile } from "../file-types.ts";
import type { Coverage } from "../memory/coverage.ts";
import type { KnownFile, Memory } from "../memory/memory.ts";
import { isPlaylist, MAX_PLAYLIST_BYTES, readPlaylist } from "../trees/playlist.ts";
import { findRuns } from "../trees/runs.ts";
import { Trees } from "../trees/trees.ts";
import { AwayFolders } from "./away-folders.ts";
import { FolderSeries } from "./folder-series.ts";
import { Locator } from "./locator.ts";
import { QuickStats } from "./quick-stats.ts";
import { RecheckQueue } from "./recheck-queue.ts";
import { Settling } from "./settling.ts";
import { changedMsOf, plainVersionOf, stampOf } from "./stamps.ts";
import { looksUntouched, Versions } from "./versions.ts";
import { Writers } from "./writers.ts";

/** A recheck of no more hashes than this does not wait behind the long ones. */
const FEW_PIECES = 64;
/** A scan asks whether a segment is open for writing only if it changed this recently. A read always asks. */
const RECENT_MS = 60_000;
const MAX_COMING = 100_000;

/** What one look at a path found. A title stays in the catalogue while it is "rechecking" or "away". */
export type Finding = KnownFile | "rechecking" | "away" | "unsettled" | "absent";

/** The catalogue of a folder, which begins as it is remembered and follows each look at a path. */
export class FolderFiles {
  readonly catalogue = new Catalogue();
  readonly locator: Locator;
  readonly away: AwayFolders;
  readonly series: FolderSeries;
  readonly rechecks = new RecheckQueue(
    (path) => this.#recheck(path),
    async (path) => this.signal.aborted || this.examine(path),
  );
  /** Told of each path that needs another look soon. */
  onUnsettled: (path: string) => void = () => {};
  /** Playlists that have yet to settle. Their trees hold together meanwhile. */
  readonly #coming = new Set<string>();
  readonly #trees = new Trees((playlist) => this.catalogue.get(playlist) !== undefined || this.#coming.has(playlist));
  readonly #stats = new QuickStats();
  readonly #settling = new Settling();
  readonly #writers = new Writers();
  readonly #versions: Versions;
  readonly #looks = new Map<string, Promise<Finding>>();

  constructor(
    readonly memory: Memory,
    coverage: Coverage,
    private readonly signal: AbortSignal,
    log: Log,
  ) {
    this.locator = new Locator(memory.state.realRoot, memory.folder?.path, log);
    this.away = new AwayFolders(memory.state.realRoot, memory, log);
    this.away.onChange((folders) => this.catalogue.setAway(folders));
    this.#versions = new Versions(memory, coverage, this.#writers);
    this.series = new FolderSeries({
      catalogue: this.catalogue,
      memory,
      trees: this.#trees,
      away: this.away,
      isFinished: (path, stats) => this.#isSegmentFinished(path, stats),
    });
    for (const { title, playlist } of memory.files()) {
      this.catalogue.set(title);
      this.#learn(title.path, playlist);
    }
  }

  /** Whether a plain file is as it is listed, which costs a small part of what `examine` does. */
  async isUnchanged(path: string): Promise<boolean> {
    const known = this.memory.fileAt(path);
    if (!known || !this.catalogue.get(path) || known.title.tree !== this.#trees.treeOf(path)) return false;
    const stats = await this.#stats.of(`${this.locator.root}/${path}`);
    return stats !== undefined && stampOf(stats) === known.stamp;
  }

  /** Looks at one path and makes the catalogue agree with it. Looks at one path take turns, so the latest counts. */
  examine(path: string): Promise<Finding> {
    const look = (this.#looks.get(path) ?? Promise.resolve()).then(async () => {
      const finding = await this.#look(path);
      if (this.#looks.get(path) === look) this.#looks.delete(path);
      return finding;
    });
    this.#looks.set(path, look);
    return look;
  }

  async #look(path: string): Promise<Finding> {
    if (isSeries(path)) return this.series.recheck(path).then(() => "absent");
    let failure: unknown;
    const finding = await this.#find(path).catch((error): Finding => {
      failure = error;
      return "absent";
    });
    if (finding === "absent") {
      const segment = await this.series.listed(path);
      if ((segment || this.catalogue.get(path)) && (await this.away.explains(path))) return "away";
      if (segment) await this.series.recheck(this.series.claiming(path) ?? "", [path]);
    }
    if (finding !== "unsettled") this.#coming.delete(path);
    else if (isPlaylist(path) && this.#coming.size < MAX_COMING) this.#coming.add(path);
    if (failure) this.locator.complain(path, failure);
    if (finding === "unsettled") this.onUnsettled(path);
    else this.#settling.forget(path);
    if (finding === "unsettled" || finding === "absent") this.#withdraw(path);
    return finding;
  }

  async #find(path: string): Promise<Finding> {
    const real = await this.locator.locate(path);
    const stats = real ? await stat(real, { bigint: true }) : undefined;
    if (!real || !stats?.isFile()) return "absent";
    const stamp = stampOf(stats);
    const series = this.series.claiming(path);
    const segment = series && real === join(this.locator.root, path) && (await this.#findSegment(series, path, stats));
    if (segment) return segment;
    const known = this.memory.fileAt(path);
    if (known?.stamp === stamp) return this.#publish(known);

    await access(real, constants.R_OK);
    const read =
      isPlaylist(path) && stats.size <= MAX_PLAYLIST_BYTES
        ? readPlaylist(path, await readFile(real, "utf8"))
        : undefined;
    const named = read && (read.isLive ? { files: read.files, runs: [] } : findRuns(read.files));
    const playlist = named && { ...named, templates: read.templates.map((pieces) => ({ pieces })) };
    const mayKeep = known && !read?.isLive && this.#versions.mayKeep(known, stats);
    // A live playlist never settles.
    const needsToSettle = !read?.isLive && !(mayKeep && this.catalogue.get(path));
    const isSettled = !needsToSettle || (await this.#isFinished(path, real, stats));
    if (isSettled || !known) this.#learn(path, playlist);
    if (!isSettled) return "unsettled";
    if (mayKeep) {
      known.playlist = playlist;
      this.rechecks.add(path, known.hashedPieces > FEW_PIECES && looksUntouched(known, stats) ? "later" : "soon");
      return "rechecking";
    }

    const freshness = read?.isLive ? Freshness.UNSTORED : Freshness.UNSPECIFIED;
    const { version, isCovered } = this.#versions.create(stamp, freshness);
    const facts = { sizeBytes: Number(stats.size), modifiedMs: Number(stats.mtimeMs) };
    const title = Title.create({ path, version, freshness, ...facts, ...typeOfFile(path) });
    return this.#publish({ ...RememberedFile.create({ stamp, inode: `${stats.ino}`, isCovered, playlist }), title });
  }

  /** Undefined if the file turns out to be no segment. */
  async #findSegment(series: string, path: string, stats: BigIntStats): Promise<Finding | undefined> {
    const [stamp, location] = [stampOf(stats), join(this.locator.root, path)];
    await access(location, constants.R_OK);
    if ((await this.#writers.of(location, stats.dev)) === "some") return "unsettled";
    const others = await this.series.recheck(series, [path]);
    if (others.length > 0) return undefined;
    const title = await this.series.listed(path);
    if (title?.version !== plainVersionOf(stamp)) return "unsettled";
    this.series.drop(path);
    return { ...RememberedFile.create({ stamp }), title };
  }

  async #isSegmentFinished(path: string, stats: BigIntStats): Promise<boolean> {
    const stamp = stampOf(stats);
    const isRecent = Math.abs(Date.now() - changedMsOf(stamp)) < RECENT_MS;
    const isFinished = isRecent
      ? await this.#isFinished(path, join(this.locator.root, path), stats).catch(() => false)
      : changedMsOf(stamp) < Date.now() || this.#settling.isFinished(path, stamp, "none", Date.now());
    if (isFinished) this.#settling.forget(path);
    else this.onUnsettled(path);
    return isFinished;
  }

  async #isFinished(path: string, real: string, stats: BigIntStats): Promise<boolean> {
    const writer = await this.#writers.of(real, stats.dev);
    // A playlist that names a segment says that it is finished, and a live one cannot wait.
    const isNamed = writer === "unknown" && !isPlaylist(path) && this.#trees.treeOf(path) !== "";
    return this.#settling.isFinished(path, stampOf(stats), isNamed ? "none" : writer, Date.now());
  }

  #publish(file: KnownFile): KnownFile {
    const tree = this.#trees.treeOf(file.title.path);
    if (file.title.tree !== tree) this.memory.update(file, { title: { ...file.title, tree } });
    this.memory.list(file);
    if (this.catalogue.get(file.title.path) !== file.title) this.catalogue.set(file.title);
    return file;
  }

  #withdraw(path: string): void {
    this.memory.withdraw(path);
    this.catalogue.delete(path);
  }

  #learn(path: string, playlist: RememberedPlaylist | undefined): void {
    if (playlist) this.#trees.learn(path, { ...playlist, templates: playlist.templates.map(({ pieces }) => pieces) });
  }

  async #recheck(path: string): Promise<void> {
    const file = this.memory.fileAt(path);
    if (!file || this.signal.aborted) return;
    try {
      const real = await this.locator.locate(path);
      const verdict = real && (await this.#versions.recheck(file, real, this.signal));
      if (verdict === "changed") this.memory.forget(file);
      if (verdict === "busy" && !this.signal.aborted && this.memory.fileAt(path) === file) this.#withdraw(path);
    } catch {
      // In doubt the version ends. The look that follows reports a file that cannot be read.
      if (!(await this.away.explains(path))) this.memory.forget(file);
    }
  }
}
