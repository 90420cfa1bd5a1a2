import { createHash } from "node:crypto";
import { type BigIntStats, constants } from "node:fs";
import { access, type FileHandle, open, readFile, realpath, stat } from "node:fs/promises";
import { join, sep } from "node:path";
import { Catalogue, CHUNK_BYTES, checkPath, type Found, LibraryError, notFound } from "@covey/library";
import { Freshness, Title } from "@covey/proto";
import { codeOf, type Log, messageOf, pause, UsageError } from "@covey/runtime";
import { LRUCache } from "lru-cache";
import { typeOfFile } from "../file-types.ts";
import type { Source } from "../source.ts";
import { isPlaylist, MAX_PLAYLIST_BYTES, readPlaylist } from "../trees/playlist.ts";
import { Trees } from "../trees/trees.ts";

/** A file that changed less than this long ago may still be being copied in, and is not published yet. */
export const SETTLE_MS = 500;
const READ_BYTES = 4 * CHUNK_BYTES;

/** What one look at a path found. */
export type Finding = Title | "unsettled" | "absent";

/** The files under one folder. Names that begin with a dot, and links that lead out of it, are not part of it. */
export class FolderSource implements Source {
  readonly catalogue = new Catalogue();
  readonly #trees = new Trees((playlist) => this.catalogue.get(playlist) !== undefined);
  readonly #complaints = new LRUCache<string, string>({ max: 10_000 });
  /** For files whose change time is no guide, because their file server's clock is ahead of ours. */
  readonly #firstSeen = new LRUCache<string, number>({ max: 100_000 });

  private constructor(
    readonly root: string,
    private readonly log: Log,
  ) {}

  static async open(folder: string, log: Log): Promise<FolderSource> {
    try {
      const root = await realpath(folder);
      if (!(await stat(root)).isDirectory()) throw new Error("it is not a folder");
      await access(root, constants.R_OK | constants.X_OK);
      return new FolderSource(root, log);
    } catch (error) {
      const cause = codeOf(error) === "ENOENT" ? "there is no such folder" : messageOf(error);
      throw new UsageError(`cannot serve ${folder}: ${cause}`);
    }
  }

  async lookUp(path: string): Promise<Found> {
    checkPath(path);
    let finding = await this.examine(path);
    if (finding === "unsettled") {
      await pause(SETTLE_MS + 10);
      finding = await this.examine(path);
    }
    if (finding === "unsettled") throw new LibraryError("not-found", `${path} is still being written`);
    if (finding === "absent") throw notFound(path);
    return { title: finding, freshMs: 0 };
  }

  /** Looks at one path and makes the catalogue agree with it. */
  async examine(path: string): Promise<Finding> {
    const finding = await this.#find(path);
    if (typeof finding === "string") this.catalogue.delete(path);
    else this.catalogue.set(finding);
    return finding;
  }

  async *read(title: Title, start: number, end: number): AsyncIterable<Buffer> {
    const file = await open(join(this.root, title.path), constants.O_RDONLY | constants.O_NONBLOCK).catch((error) =>
      this.#failRead(title, error),
    );
    try {
      for (let at = start; at < end; ) {
        // A request may wait long for its turn after the first read, and should hold little meanwhile.
        const length = Math.min(at === start ? CHUNK_BYTES : READ_BYTES, end - at);
        const bytes = await this.#readUnchanged(file, title, at, length);
        at += bytes.length;
        yield bytes;
      }
    } finally {
      await file.close();
    }
  }

  /** The real location of a path, or undefined if it has none inside the library. */
  async locate(path: string): Promise<string | undefined> {
    if (path.split("/").some((segment) => segment.startsWith("."))) return undefined;
    const named = join(this.root, path);
    const real = await realpath(named);
    if (real === named) return real;
    const fault = await this.#faultOfLinks(path);
    if (fault) this.complain(path, fault);
    return fault ? undefined : real;
  }

  /** Reports a path that is left out, once for each cause. One that has simply gone is no news. */
  complain(path: string, error: unknown): void {
    // Node lists a name in a legacy encoding with replacement characters, and then cannot find it.
    const isMisread = codeOf(error) === "ENOENT" && path.includes("\ufffd");
    if (!isMisread && ["ENOENT", "ENOTDIR", "ENAMETOOLONG"].includes(codeOf(error) ?? "")) return;
    const cause = isMisread ? "its name is not UTF-8; rename it" : messageOf(error);
    if (this.#complaints.get(path) !== cause) this.log.warn({ path, cause }, "left out of the library");
    this.#complaints.set(path, cause);
  }

  /** A link back to a folder on the way would give each file endless names, and each name a place in the catalogue. */
  async #faultOfLinks(path: string): Promise<string | undefined> {
    const passed = [this.root];
    for (const name of path.split("/")) {
      const real = await realpath(join(passed[0], name));
      if (passed.includes(real)) return "it is a link that leads round in a circle";
      if (!real.startsWith(join(this.root, sep))) return "it is a link that leads out of the library";
      passed.unshift(real);
    }
    return undefined;
  }

  async #find(path: string): Promise<Finding> {
    try {
      const real = await this.locate(path);
      const stats = real ? await stat(real, { bigint: true }) : undefined;
      if (!real || !stats?.isFile()) return "absent";
      const version = versionOf(stats);
      const known = this.catalogue.get(path);
      if (known?.version === version) return { ...known, tree: this.#trees.treeOf(path) };
      const playlist =
        isPlaylist(path) && stats.size <= MAX_PLAYLIST_BYTES
          ? readPlaylist(path, await readFile(real, "utf8"))
          : undefined;
      // A live playlist never settles.
      if (!playlist?.isLive && !this.#hasSettled(`${version}${path}`, Number(stats.ctimeMs))) return "unsettled";
      await access(real, constants.R_OK);
      const facts = { sizeBytes: Number(stats.size), modifiedMs: Number(stats.mtimeMs) };
      if (playlist) this.#trees.learn(path, playlist);
      const freshness = playlist?.isLive ? Freshness.UNSTORED : Freshness.UNSPECIFIED;
      return Title.create({ path, version, freshness, tree: this.#trees.treeOf(path), ...facts, ...typeOfFile(path) });
    } catch (error) {
      this.complain(path, error);
      return "absent";
    }
  }

  #hasSettled(key: string, changedMs: number): boolean {
    const nowMs = Date.now();
    if (changedMs > nowMs && !this.#firstSeen.has(key)) this.#firstSeen.set(key, nowMs);
    return nowMs - (this.#firstSeen.get(key) ?? changedMs) >= SETTLE_MS;
  }

  async #readUnchanged(file: FileHandle, title: Title, position: number, length: number): Promise<Buffer> {
    try {
      const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(length), 0, length, position);
      // Checked after the read, so that bytes written in place meanwhile never leave under the old version.
      if (bytesRead === 0 || versionOf(await file.stat({ bigint: true })) !== title.version) {
        throw new Error("it changed while it was being read");
      }
      return buffer.subarray(0, bytesRead);
    } catch (error) {
      return this.#failRead(title, error);
    }
  }

  async #failRead({ path, version }: Title, error: unknown): Promise<never> {
    const finding = await this.examine(path);
    if (finding === "absent") throw notFound(path);
    if (finding === "unsettled" || finding.version !== version) {
      throw new LibraryError("replaced", `${path} has been replaced`);
    }
    this.log.error({ path, cause: messageOf(error) }, "cannot read a file");
    throw new LibraryError("unavailable", `cannot read ${path}: ${codeOf(error) ?? messageOf(error)}`);
  }
}

/** The change time is in it because a copy can keep both the size and the modification time of the file it replaces. */
function versionOf({ size, mtimeNs, ctimeNs }: BigIntStats): string {
  return createHash("sha256").update(`${size} ${mtimeNs} ${ctimeNs}`).digest("hex").slice(0, 16);
}
