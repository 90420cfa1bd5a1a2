import type { BigIntStats } from "node:fs";
import { access, constants, readFile, stat } from "node:fs/promises";
import { Catalogue } from "@covey/library";
import { Freshness, RememberedFile, type RememberedPlaylist, Title } from "@covey/proto";
import type { Log } from "@covey/runtime";
import { typeOfFile } from "../file-types.ts";
import type { Coverage } from "../memory/coverage.ts";
import type { KnownFile, Memory } from "../memory/memory.ts";
import { isPlaylist, MAX_PLAYLIST_BYTES, readPlaylist } from "../trees/playlist.ts";
import { Trees } from "../trees/trees.ts";
import { AwayFolders } from "./away-folders.ts";
import { Locator } from "./locator.ts";
import { RecheckQueue } from "./recheck-queue.ts";
import { Settling } from "./settling.ts";
import { stampOf } from "./stamps.ts";
import { looksUntouched, Versions } from "./versions.ts";
import { Writers } from "./writers.ts";

/** A recheck of no more hashes than this does not wait behind the long ones. */
const FEW_PIECES = 64;

/** What one look at a path found. A title stays in the catalogue while it is "rechecking" or "away". */
export type Finding = KnownFile | "rechecking" | "away" | "unsettled" | "absent";

/** The catalogue of a folder, which begins as it is remembered and follows each look at a path. */
export class FolderFiles {
  readonly catalogue = new Catalogue();
  readonly locator: Locator;
  readonly away: AwayFolders;
  readonly rechecks = new RecheckQueue(
    (path) => this.#recheck(path),
    async (path) => this.signal.aborted || this.examine(path),
  );
  /** Told of each path that needs another look soon. */
  onUnsettled: (path: string) => void = () => {};
  readonly #trees = new Trees((playlist) => this.catalogue.get(playlist) !== undefined);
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
    for (const { title, playlist } of memory.files()) {
      this.catalogue.set(title);
      this.#learn(title.path, playlist);
    }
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
    let failure: unknown;
    const finding = await this.#find(path).catch((error): Finding => {
      failure = error;
      return "absent";
    });
    if (finding === "absent" && this.catalogue.get(path) && (await this.away.explains(path))) return "away";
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
    const known = this.memory.fileAt(path);
    if (known?.stamp === stamp) return this.#publish(known);

    await access(real, constants.R_OK);
    const read =
      isPlaylist(path) && stats.size <= MAX_PLAYLIST_BYTES
        ? readPlaylist(path, await readFile(real, "utf8"))
        : undefined;
    const playlist = read && { files: read.files, templates: read.templates.map((pieces) => ({ pieces })) };
    const mayKeep = known && !read?.isLive && this.#versions.mayKeep(known, stats);
    // A live playlist never settles.
    const needsToSettle = !read?.isLive && !(mayKeep && this.catalogue.get(path));
    if (needsToSettle && !(await this.#isFinished(path, real, stats))) return "unsettled";
    this.#learn(path, playlist);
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
    if (playlist)
      this.#trees.learn(path, { files: playlist.files, templates: playlist.templates.map(({ pieces }) => pieces) });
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
