import { closeSync, existsSync, mkdirSync, openSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { formatBytes, messageOf, replaceFile, StartError, UNFINISHED_SUFFIX, UsageError } from "@covey/runtime";
import type { SystemCalls } from "../system-calls.ts";
import { decodeWhole, encodeWhole } from "./checked-file.ts";

const FORMAT = 1;
const FORMAT_FILE = "format.json";

/** A member's data folder: its lock, its format and the small files that sit beside the titles. */
export class CacheFolder {
  readonly titlesPath: string;

  private constructor(
    private readonly path: string,
    readonly blockSize: number,
    private readonly lock: number,
  ) {
    this.titlesPath = join(path, "titles");
  }

  static async open(path: string, blockSize: number, system: SystemCalls | undefined): Promise<CacheFolder> {
    let folder: CacheFolder | undefined;
    try {
      mkdirSync(join(path, "titles"), { recursive: true });
      folder = new CacheFolder(path, blockSize, openSync(join(path, "lock"), "a"));
      if (system && !system.lock(folder.lock)) throw new StartError(`--data-dir ${path} is in use by another member`);
      folder.#checkFormat();
      folder.#clearDebris();
      await replaceFile(join(path, FORMAT_FILE), `${JSON.stringify({ format: FORMAT, blockSize })}\n`);
      return folder;
    } catch (error) {
      folder?.close();
      if (error instanceof StartError || error instanceof UsageError) throw error;
      throw new StartError(`--data-dir ${path} cannot be written: ${messageOf(error)}`);
    }
  }

  /** Undefined if the file is missing or damaged. */
  async load(name: string): Promise<Buffer | undefined> {
    const file = await readFile(join(this.path, name)).catch(() => undefined);
    return file && decodeWhole(name, file);
  }

  save(name: string, bytes: Uint8Array): Promise<void> {
    return replaceFile(join(this.path, name), encodeWhole(name, Buffer.from(bytes)));
  }

  close(): void {
    closeSync(this.lock);
  }

  #checkFormat(): void {
    const stored = this.#readFormat();
    if (stored.format !== undefined && stored.format !== FORMAT) {
      throw new StartError(`--data-dir ${this.path} has format ${stored.format}; this release reads format ${FORMAT}`);
    }
    if (stored.blockSize && stored.blockSize !== this.blockSize && readdirSync(this.titlesPath).length > 0) {
      const size = formatBytes(stored.blockSize);
      throw new UsageError(`--block-size: ${this.path} holds blocks of ${size}; use that size or an empty --data-dir`);
    }
  }

  /** A lost format file costs nothing: each block's own checksum still covers its place and length. */
  #readFormat(): { format?: number; blockSize?: number } {
    const file = join(this.path, FORMAT_FILE);
    try {
      return existsSync(file) ? { ...JSON.parse(readFileSync(file, "utf8")) } : {};
    } catch {
      return {};
    }
  }

  #clearDebris(): void {
    const ours = new RegExp(`\\.[\\da-f-]{36}\\${UNFINISHED_SUFFIX}$`);
    for (const name of readdirSync(this.path)) if (ours.test(name)) rmSync(join(this.path, name));
  }
}
