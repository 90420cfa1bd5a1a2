import { constants } from "node:fs";
import { type FileHandle, open } from "node:fs/promises";
import { join } from "node:path";
import { type Catalogue, CHUNK_BYTES, checkPath, type Found, LibraryError, notFound } from "@covey/library";
import type { Title } from "@covey/proto";
import { codeOf, type Log, messageOf, pause } from "@covey/runtime";
import type { Coverage } from "../memory/coverage.ts";
import type { KnownFile } from "../memory/memory.ts";
import type { Range } from "../memory/piece-hashes.ts";
import type { ReadOptions, Source } from "../source.ts";
import type { Finding, FolderFiles } from "./folder-files.ts";
import type { Inheritance } from "./inheritance.ts";
import { SETTLE_MS } from "./settling.ts";
import { plainVersionOf, stampOf } from "./stamps.ts";

const READ_BYTES = 4 * CHUNK_BYTES;
/** How often in a row a file may change its stamp, and nothing else, before a reader gives up. */
const MOST_TRIES = 20;

/** Reads the files under one folder. Every byte that leaves the origin passes here, and is hashed unless it is a segment's. */
export class FolderSource implements Source {
  readonly catalogue: Catalogue;

  constructor(
    private readonly files: FolderFiles,
    private readonly coverage: Coverage,
    private readonly inheritance: Inheritance,
    private readonly log: Log,
  ) {
    this.catalogue = files.catalogue;
  }

  async lookUp(path: string): Promise<Found> {
    checkPath(path);
    let file = await this.#find(path);
    if (file === "unsettled") {
      await pause(SETTLE_MS + 10);
      file = await this.#find(path);
    }
    if (file === "unsettled") throw new LibraryError("not-found", `${path} is still being written`);
    return { title: file.title, freshMs: 0, isSegment: !this.files.memory.fileAt(path) };
  }

  async *read(title: Title, start: number, end: number, options: ReadOptions = {}): AsyncIterable<Buffer> {
    let handle: FileHandle | undefined;
    try {
      for (let at = start, tries = 1; at < end; tries++) {
        // A request may wait long for its turn after the first read, and should hold little meanwhile.
        const range = { start: at, end: Math.min(end, at + (at === start ? CHUNK_BYTES : READ_BYTES)) };
        let bytes: Buffer | undefined;
        try {
          handle ??= await open(join(this.files.locator.root, title.path), constants.O_RDONLY | constants.O_NONBLOCK);
          bytes = await this.#readUnchanged(handle, title, range, options);
          if (!bytes && tries >= MOST_TRIES) throw new Error("it keeps changing");
        } catch (error) {
          await this.confirm(title);
          // A file that was missing for a moment is being replaced by its like.
          if (codeOf(error) !== "ENOENT" || tries >= MOST_TRIES) this.#failRead(title, error);
        }
        if (bytes) {
          [at, tries] = [at + bytes.length, 0];
          yield bytes;
        } else {
          // The same bytes may be in another file now.
          await handle?.close();
          handle = undefined;
          await this.confirm(title);
        }
      }
    } finally {
      await handle?.close();
    }
  }

  /** Fails unless the file still has this version. */
  async confirm({ path, version }: Title): Promise<void> {
    const file = await this.#find(path);
    if (file === "unsettled" || file.title.version !== version)
      throw new LibraryError("replaced", `${path} has been replaced`);
  }

  /** The file at a path, once any recheck of it is over. */
  async #find(path: string): Promise<KnownFile | "unsettled"> {
    const { files } = this;
    await files.rechecks.hurry(path);
    let finding: Finding = await files.examine(path);
    for (let tries = 0; finding === "rechecking" && tries < MOST_TRIES; tries++) {
      await files.rechecks.hurry(path);
      finding = await files.examine(path);
    }
    if (finding === "absent") throw notFound(path);
    if (finding !== "away" && finding !== "rechecking") return finding;
    const cause = finding === "away" ? (files.away.causeFor(path) ?? "its folder was away") : "it keeps changing";
    throw new LibraryError("unavailable", `cannot read ${path}: ${cause}`);
  }

  /** Undefined unless the bytes are known to be of the title's version. */
  async #readUnchanged(
    handle: FileHandle,
    title: Title,
    range: Range,
    { isForIndex }: ReadOptions,
  ): Promise<Buffer | undefined> {
    const { memory, rechecks } = this.files;
    const file = memory.fileOf(title);
    if (!file) return title.tree ? readSegment(handle, title, range) : undefined;
    const { stamp } = file;
    const hashes = await this.coverage.hashesOf(file);
    const { start, end } = hashes?.widen(range) ?? range;
    const read = await readStamped(handle, { start, end });
    if (read?.stamp !== stamp) return undefined;
    const { buffer } = read;
    // A recheck that has begun, or even ended, would miss these hashes.
    if (memory.fileOf(title) !== file || file.stamp !== stamp || rechecks.has(title.path)) return undefined;
    if (hashes && !this.coverage.add(file, hashes, start, buffer)) return undefined;
    if (!isForIndex) this.inheritance.noteServed(file);
    return buffer.subarray(range.start - start, range.end - start);
  }

  #failRead({ path }: Title, error: unknown): never {
    this.log.error({ path, cause: messageOf(error) }, "cannot read a file");
    throw new LibraryError("unavailable", `cannot read ${path}: ${codeOf(error) ?? messageOf(error)}`);
  }
}

/** The stamp is taken after the read, so that bytes written in place meanwhile never leave under the old version. */
async function readStamped(
  handle: FileHandle,
  { start, end }: Range,
): Promise<{ buffer: Buffer; stamp: string } | undefined> {
  const buffer = Buffer.allocUnsafe(end - start);
  let filled = 0;
  for (let got = -1; got !== 0 && filled < buffer.length; filled += got)
    got = (await handle.read(buffer, filled, buffer.length - filled, start + filled)).bytesRead;
  return filled < buffer.length ? undefined : { buffer, stamp: stampOf(await handle.stat({ bigint: true })) };
}

async function readSegment(handle: FileHandle, { version }: Title, range: Range): Promise<Buffer | undefined> {
  const read = await readStamped(handle, range);
  return read && plainVersionOf(read.stamp) === version ? read.buffer : undefined;
}
