import { createHash, randomBytes } from "node:crypto";
import { createReadStream } from "node:fs";
import { mkdir, readdir, readFile, rename, rm, stat } from "node:fs/promises";
import { join } from "node:path";
import { Catalogue, type Found, LibraryError, notFound } from "@covey/library";
import { Title, TitleKind } from "@covey/proto";
import { isMissing, isUnreadable, type Log, messageOf, replaceFile, UNFINISHED_SUFFIX } from "@covey/runtime";
import type { Source } from "../source.ts";

const FORMAT = 1;

interface Made {
  name: string;
  /** Random, since no two runs of an encoder give the same bytes. It also names the file. */
  version: string;
  sizeBytes: number;
  modifiedMs: number;
}

/** What has been made from one version of a title. */
export interface Entry {
  path: string;
  version: string;
  made: Made[];
  /** The heights for which nothing more is to be made. */
  doneFor?: string;
}

/** The renditions on disk. Each is a title for as long as the version that it was made from is one. */
export class RenditionStore implements Source {
  readonly catalogue = new Catalogue();
  readonly #entries = new Map<string, Entry>();
  #usedBytes = 0;

  private constructor(
    private readonly folder: string,
    private readonly originals: Catalogue,
    private readonly onLoss: (path: string) => void,
  ) {
    originals.onChange((path) => this.#publish(path));
  }

  /** `onLoss` is told of each title that has had renditions taken from it. */
  static async open(
    folder: string,
    { originals, onLoss, log }: { originals: Catalogue; onLoss(path: string): void; log: Log },
  ): Promise<RenditionStore> {
    const store = new RenditionStore(folder, originals, onLoss);
    await mkdir(folder, { recursive: true });
    const names = await readdir(folder);
    const kept = new Set<string>();
    for (const name of names.filter((name) => /^\w{32}\.json$/.test(name))) {
      try {
        await store.#load(name);
      } catch (error) {
        log.warn({ path: join(folder, name), cause: messageOf(error) }, "cannot read a record of renditions");
        if (isUnreadable(error)) kept.add(name.slice(0, 32));
      }
    }
    const known = new Set([...store.#entries.values()].flatMap(filesOf));
    for (const name of names.filter((name) => /^\w{32}\./.test(name) && !known.has(name)))
      if (!kept.has(name.slice(0, 32))) await rm(join(folder, name), { force: true });
    return store;
  }

  get usedBytes(): number {
    return this.#usedBytes;
  }

  entries(): Entry[] {
    return [...this.#entries.values()];
  }

  entryOf({ path, version }: Title): Entry {
    const entry = this.#entries.get(path);
    return entry?.version === version ? entry : { path, version, made: [] };
  }

  /** Whether its title has left the library or been replaced. */
  isStale({ path, version }: Entry): boolean {
    return this.originals.get(path)?.version !== version;
  }

  /** Where to write a rendition that is to be added. */
  unfinishedFile({ path }: Title): string {
    return join(this.folder, `${stemOf(path)}.${randomBytes(8).toString("hex")}${UNFINISHED_SUFFIX}`);
  }

  async add(original: Title, name: string, file: string): Promise<void> {
    const { size: sizeBytes } = await stat(file);
    const made = { name, version: randomBytes(8).toString("hex"), sizeBytes, modifiedMs: Date.now() };
    await rename(file, join(this.folder, fileOf(original.path, made.version)));
    const entry = this.entryOf(original);
    await this.save({ ...entry, made: [...entry.made, made] });
  }

  /** Deletes the files that the title's last entry had and this one lacks. */
  async save(entry: Entry): Promise<void> {
    await replaceFile(join(this.folder, filesOf(entry)[0]), JSON.stringify({ format: FORMAT, ...entry }));
    await this.#replace(entry.path, entry);
  }

  async remove(path: string): Promise<void> {
    await this.#replace(path, undefined);
    this.onLoss(path);
  }

  async lookUp(path: string): Promise<Found> {
    const title = this.catalogue.get(path);
    if (!title) throw notFound(path);
    return { title, freshMs: 0 };
  }

  async *read({ path, version }: Title, start: number, end: number): AsyncGenerator<Buffer> {
    const original = path.slice(0, path.lastIndexOf("/"));
    try {
      if (start < end) yield* createReadStream(join(this.folder, fileOf(original, version)), { start, end: end - 1 });
    } catch (error) {
      if (isMissing(error) && this.catalogue.get(path)?.version === version) await this.remove(original);
      throw new LibraryError("unavailable", `cannot read ${path}: ${messageOf(error)}`);
    }
  }

  async #load(name: string): Promise<void> {
    const { format, ...entry } = JSON.parse(await readFile(join(this.folder, name), "utf8")) as Entry & {
      format: number;
    };
    if (format !== FORMAT) throw new Error(`it has format ${format}; this release reads format ${FORMAT}`);
    for (const { version, sizeBytes } of entry.made)
      if ((await stat(join(this.folder, fileOf(entry.path, version)))).size !== sizeBytes)
        throw new Error("a rendition is cut short");
    await this.#replace(entry.path, entry);
  }

  async #replace(path: string, entry: Entry | undefined): Promise<void> {
    const before = this.#entries.get(path);
    if (entry) this.#entries.set(path, entry);
    else this.#entries.delete(path);
    this.#usedBytes += bytesOf(entry) - bytesOf(before);
    for (const { name } of before?.made ?? [])
      if (!entry?.made.some((made) => made.name === name)) this.catalogue.delete(`${path}/${name}`);
    this.#publish(path);
    const kept = entry ? filesOf(entry) : [];
    for (const file of before ? filesOf(before) : [])
      if (!kept.includes(file)) await rm(join(this.folder, file), { force: true });
  }

  #publish(original: string): void {
    const entry = this.#entries.get(original);
    if (!entry) return;
    for (const { name, ...made } of entry.made) {
      const path = `${original}/${name}`;
      const about = { kind: TitleKind.MP4, contentType: name === "aac" ? "audio/mp4" : "video/mp4" };
      if (this.isStale(entry)) this.catalogue.delete(path);
      else this.catalogue.set(Title.create({ path, ...made, ...about, madeFrom: entry.version }));
    }
  }
}

export function bytesOf(entry: Entry | undefined): number {
  return entry?.made.reduce((sum, { sizeBytes }) => sum + sizeBytes, 0) ?? 0;
}

function stemOf(path: string): string {
  return createHash("sha256").update(path).digest("hex").slice(0, 32);
}

function fileOf(original: string, version: string): string {
  return `${stemOf(original)}.${version}.mp4`;
}

/** Its record comes first. */
function filesOf({ path, made }: Entry): string[] {
  return [`${stemOf(path)}.json`, ...made.map(({ version }) => fileOf(path, version))];
}
