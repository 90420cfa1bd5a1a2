import { closeSync, mkdirSync, openSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import {
  formatBytes,
  isMissing,
  messageOf,
  replaceFile,
  StartError,
  UNFINISHED_SUFFIX,
  UsageError,
} from "@covey/runtime";
import type { SystemCalls } from "../system/system-calls.ts";
import { decodeWhole, encodeWhole } from "./checked-file.ts";
import { DamagedError, type StoreFaults } from "./faults.ts";

const FORMAT = 1;
const FORMAT_FILE = "format.json";

interface Format {
  format?: number;
  blockSize?: number;
}

/** A member's data folder: its lock, its format and the small files that sit beside the titles. */
export class CacheFolder {
  readonly titlesPath: string;
  readonly #unreadable = new Set<string>();

  private constructor(
    private readonly path: string,
    readonly blockSize: number,
    private readonly lock: number,
    private readonly faults: StoreFaults,
  ) {
    this.titlesPath = join(path, "titles");
  }

  static async open(
    path: string,
    blockSize: number,
    { system, faults }: { system: SystemCalls | undefined; faults: StoreFaults },
  ): Promise<CacheFolder> {
    let folder: CacheFolder | undefined;
    try {
      mkdirSync(join(path, "titles"), { recursive: true });
      folder = new CacheFolder(path, blockSize, openSync(join(path, "lock"), "a"), faults);
      if (system && !system.lock(folder.lock)) throw new StartError(`--data-dir ${path} is in use by another member`);
      const stored = folder.#readFormat();
      folder.#checkFormat(stored);
      folder.#clearDebris();
      // A member must be able to start on a full disk.
      if (stored.format !== FORMAT || stored.blockSize !== blockSize)
        await replaceFile(join(path, FORMAT_FILE), `${JSON.stringify({ format: FORMAT, blockSize })}\n`);
      return folder;
    } catch (error) {
      folder?.close();
      if (error instanceof StartError || error instanceof UsageError) throw error;
      throw new StartError(`--data-dir ${path} cannot be written: ${messageOf(error)}`);
    }
  }

  /** Undefined if the file is missing, damaged or unreadable. */
  async load(name: string): Promise<Buffer | undefined> {
    const path = join(this.path, name);
    try {
      const bytes = decodeWhole(name, await readFile(path));
      if (!bytes) throw new DamagedError("its checksum is wrong");
      return bytes;
    } catch (error) {
      if (isMissing(error)) return undefined;
      if (!(error instanceof DamagedError)) this.#unreadable.add(name);
      this.faults.failedRead(path, `the saved ${name}`, error);
      return undefined;
    }
  }

  isUnreadable(name: string): boolean {
    return this.#unreadable.has(name);
  }

  /** A file that could not be read is left as it is, since it may hold more than this run has come to know. */
  async save(name: string, bytes: Uint8Array): Promise<void> {
    if (!this.isUnreadable(name)) await replaceFile(join(this.path, name), encodeWhole(name, Buffer.from(bytes)));
  }

  close(): void {
    closeSync(this.lock);
  }

  #checkFormat(stored: Format): void {
    if (stored.format !== undefined && stored.format !== FORMAT) {
      throw new StartError(`--data-dir ${this.path} has format ${stored.format}; this release reads format ${FORMAT}`);
    }
    if (stored.blockSize && stored.blockSize !== this.blockSize && readdirSync(this.titlesPath).length > 0) {
      const size = formatBytes(stored.blockSize);
      throw new UsageError(`--block-size: ${this.path} holds blocks of ${size}; use that size or an empty --data-dir`);
    }
  }

  /** A lost format file costs nothing: each block's own checksum still covers its place and length. */
  #readFormat(): Format {
    try {
      return { ...JSON.parse(readFileSync(join(this.path, FORMAT_FILE), "utf8")) };
    } catch (error) {
      if (isMissing(error) || error instanceof SyntaxError) return {};
      // To go on with the wrong block size would make every block look damaged.
      throw new StartError(`--data-dir ${this.path}: cannot read ${FORMAT_FILE}: ${messageOf(error)}`);
    }
  }

  #clearDebris(): void {
    const ours = new RegExp(`\\.[\\da-f-]{36}\\${UNFINISHED_SUFFIX}$`);
    for (const name of readdirSync(this.path)) if (ours.test(name)) rmSync(join(this.path, name));
  }
}
