import { createHash } from "node:crypto";
import { access, appendFile, mkdir, readdir, readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import { SegmentList, titleKey } from "@covey/library";
import type { Title } from "@covey/proto";
import { codeOf, type Log, messageOf, replaceFile, timeSlices } from "@covey/runtime";
import { frame, unframe } from "./journal-format.ts";

const KINDS = ["hashes", "indexes", "segments"] as const;
type Kind = (typeof KINDS)[number];

/** Past this many, files wait for the sweep at the next start. */
const MAX_DISCARDED = 200_000;

const nameOf = (title: Title): string => createHash("sha256").update(titleKey(title)).digest("hex").slice(0, 32);

/** The hashes and index of each version and the list of each series, read only when needed. A failure is reported, and costs only time. */
export class VersionFiles {
  readonly #discarded = new Set<string>();
  readonly #reported = new Set<string | undefined>();

  constructor(
    private readonly path: string,
    private readonly log: Log,
  ) {}

  async prepare(): Promise<void> {
    for (const kind of KINDS) await mkdir(join(this.path, kind), { recursive: true });
  }

  readHashes(title: Title): Promise<Buffer | undefined> {
    return this.#read("hashes", title);
  }

  async appendHashes(title: Title, hashes: Buffer): Promise<void> {
    await appendFile(this.#pathOf("hashes", title), hashes, { mode: 0o600 }).catch((error) => this.#report(error));
  }

  hasIndex(title: Title): Promise<boolean> {
    return access(this.#pathOf("indexes", title)).then(
      () => true,
      () => false,
    );
  }

  async readIndex(title: Title): Promise<Buffer | undefined> {
    const file = await this.#read("indexes", title);
    const index = file && unframe(file);
    if (file && !index) this.#report(new Error(`the stored index of ${title.path} is damaged`));
    return index;
  }

  async writeIndex(title: Title, index: Buffer): Promise<void> {
    await replaceFile(this.#pathOf("indexes", title), frame(index)).catch((error) => this.#report(error));
  }

  async readSegments(entry: Title): Promise<SegmentList | undefined> {
    const file = await this.#read("segments", entry);
    const list = file && SegmentList.decode(file);
    if (file && !list) this.#report(new Error(`the stored list of ${entry.path} is damaged`));
    return list;
  }

  async writeSegments(list: SegmentList): Promise<void> {
    // A series can come back to a version.
    this.#discarded.delete(nameOf(list.entry));
    await replaceFile(this.#pathOf("segments", list.entry), list.encode()).catch((error) => this.#report(error));
  }

  discard(title: Title): void {
    if (this.#discarded.size < MAX_DISCARDED) this.#discarded.add(nameOf(title));
  }

  /** Discards the files of every version but those that `kept` gives once the folders have been listed. */
  async sweep(kept: () => Iterable<Title>): Promise<void> {
    const names = new Set((await Promise.all(KINDS.map((kind) => readdir(join(this.path, kind))))).flat());
    const rest = timeSlices();
    for (const title of names.size > 0 ? kept() : []) {
      names.delete(nameOf(title));
      await rest();
    }
    for (const name of names) this.#discarded.add(name);
  }

  async removeDiscarded(signal: AbortSignal): Promise<void> {
    for (const name of this.#discarded) {
      if (signal.aborted) return;
      this.#discarded.delete(name);
      for (const kind of KINDS) await rm(join(this.path, kind, name), { force: true, recursive: true });
    }
  }

  #read(kind: Kind, title: Title): Promise<Buffer | undefined> {
    return readFile(this.#pathOf(kind, title)).catch((error) => {
      if (codeOf(error) !== "ENOENT") this.#report(error);
      return undefined;
    });
  }

  #pathOf(kind: Kind, title: Title): string {
    return join(this.path, kind, nameOf(title));
  }

  #report(error: unknown): void {
    if (this.#reported.has(codeOf(error))) return;
    this.#reported.add(codeOf(error));
    this.log.warn({ path: this.path, cause: messageOf(error) }, "cannot use a file of the data folder");
  }
}
