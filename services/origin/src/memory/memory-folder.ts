import {
  appendFileSync,
  closeSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import type { MemoryRecord } from "@covey/proto";
import { codeOf, type Log, messageOf, timeSlices, UNFINISHED_SUFFIX } from "@covey/runtime";
import { decodeJournal, encodeJournal, encodeRecord, type Journal } from "./journal-format.ts";
import { takeLock } from "./lock.ts";
import { VersionFiles } from "./version-files.ts";

export const journalIn = (dataDir: string): string => join(dataDir, "memory", "journal");

/** The files of an origin's memory, under a lock. Records are written at once, so that a killed process loses none. */
export class MemoryFolder {
  readonly versions: VersionFiles;
  /** How many records the journal has, replaced ones included. */
  length = 0;
  /** True once the journal could not be written. It is then left alone. */
  hasFailed = false;
  readonly #journalPath: string;
  readonly #sealPath: string;
  #journal: number | undefined;
  #isClosed = false;
  /** What has been appended since a compaction began. */
  #meanwhile: Buffer[] | undefined;

  private constructor(
    readonly path: string,
    private readonly lock: { close(): void },
    private readonly log: Log,
  ) {
    this.versions = new VersionFiles(path, log);
    this.#journalPath = join(path, "journal");
    this.#sealPath = join(path, "seal");
  }

  static open(dataDir: string, log: Log): MemoryFolder {
    const path = join(dataDir, "memory");
    mkdirSync(path, { recursive: true });
    const real = realpathSync(path);
    const lock = takeLock(join(path, "lock"));
    if (!lock) throw new Error("it is in use by another origin");
    return new MemoryFolder(real, lock, log);
  }

  /** Tells this folder from a copy or a restored backup, which lacks the hashes of whatever was sent since. */
  get seal(): string {
    const stats = statSync(this.#sealPath, { bigint: true, throwIfNoEntry: false });
    return stats ? `${stats.ino} ${stats.ctimeNs}` : "broken";
  }

  /** Undefined if there is no journal yet. */
  read(): Journal | undefined {
    try {
      const journal = decodeJournal(readFileSync(this.#journalPath));
      this.length = journal.records.length;
      return journal;
    } catch (error) {
      if (codeOf(error) === "ENOENT") return undefined;
      throw error;
    }
  }

  renewSeal(): string {
    writeFileSync(this.#sealPath, `${Date.now()}\n`, { flush: true });
    return this.seal;
  }

  append(record: Partial<MemoryRecord>): void {
    this.#journal ??= openSync(this.#journalPath, "a", 0o600);
    const bytes = encodeRecord(record);
    appendFileSync(this.#journal, bytes);
    this.#meanwhile?.push(bytes);
    this.length++;
  }

  sync(): void {
    if (this.#journal !== undefined) fsyncSync(this.#journal);
  }

  rewrite(records: readonly Partial<MemoryRecord>[]): void {
    this.#replace(encodeJournal(records), records.length);
  }

  /** Rewrites the journal while serving. Calls must not overlap. */
  async compact(records: readonly Partial<MemoryRecord>[]): Promise<void> {
    const [encoded, meanwhile]: Buffer[][] = [[], []];
    this.#meanwhile = meanwhile;
    const rest = timeSlices();
    for (const record of records) {
      encoded.push(encodeRecord(record));
      await rest();
    }
    this.#meanwhile = undefined;
    const journal = Buffer.concat([encodeJournal([]), ...encoded, ...meanwhile]);
    this.attempt(() => this.#replace(journal, encoded.length + meanwhile.length));
  }

  #replace(journal: Buffer, length: number): void {
    const unfinished = this.#journalPath + UNFINISHED_SUFFIX;
    try {
      writeFileSync(unfinished, journal, { flush: true, mode: 0o600 });
      this.#closeJournal();
      renameSync(unfinished, this.#journalPath);
    } finally {
      rmSync(unfinished, { force: true });
    }
    this.length = length;
    if (process.platform === "win32") return;
    const folder = openSync(this.path, "r");
    try {
      fsyncSync(folder);
    } finally {
      closeSync(folder);
    }
  }

  /** Writes to the journal while serving. False if that failed and the next run has no way to know. */
  attempt(write: (folder: this) => void): boolean {
    if (this.#isClosed) return false;
    try {
      if (!this.hasFailed) write(this);
    } catch (error) {
      this.hasFailed = true;
      this.log.warn({ path: this.path, cause: messageOf(error) }, "cannot write the data folder; serving without it");
    }
    try {
      // This works on a full disk too.
      if (this.hasFailed) rmSync(this.#sealPath, { force: true });
      return true;
    } catch {
      return false;
    }
  }

  close(): void {
    this.#isClosed = true;
    this.#closeJournal();
    this.lock.close();
  }

  #closeJournal(): void {
    if (this.#journal !== undefined) closeSync(this.#journal);
    this.#journal = undefined;
  }
}
