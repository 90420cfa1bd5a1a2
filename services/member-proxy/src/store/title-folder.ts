import { createHash } from "node:crypto";
import { closeSync, fstatSync, openSync, read, readdirSync, readFileSync, rmSync, type Stats, statSync } from "node:fs";
import { mkdir, readFile, rm, stat } from "node:fs/promises";
import { join } from "node:path";
import { isDeepStrictEqual, promisify } from "node:util";
import { titleKey } from "@covey/library";
import type { PlayOrder } from "@covey/policy";
import { SavedPlayOrder, Title } from "@covey/proto";
import { replaceFile, SingleFlight, UNFINISHED_SUFFIX } from "@covey/runtime";
import { SpareBuffers } from "../spare-buffers.ts";
import type { SystemCalls } from "../system-calls.ts";
import { decodeWhole, encodeWhole } from "./checked-file.ts";
import { type BlockState, isResident, WARM_MS } from "./open-blocks.ts";

const readAt = promisify(read);
const spares = new SpareBuffers(4);

const TITLE_FILE = "title";
const INDEX_FILE = "index";
const ORDER_FILE = "play-order";

/** The block's file is gone or its bytes are wrong. */
export class DamagedError extends Error {}

/** The files of one version of a title: its description, its index, its play order and a file for each block. */
export class TitleFolder {
  readonly key: string;
  readonly blocks = new Map<number, BlockState>();
  hasIndex = false;
  /** As the disk had it at the start. */
  savedOrder: PlayOrder | undefined;
  readonly #path: string;
  #exists = false;
  #changes: Promise<unknown> = Promise.resolve();
  #changesPending = 0;
  #checks: SingleFlight<boolean> | undefined;

  constructor(
    parent: string,
    readonly title: Title,
    private readonly blockSize: number,
  ) {
    this.key = titleKey(title);
    this.#path = join(parent, createHash("sha256").update(this.key).digest("hex").slice(0, 32));
  }

  /** Reads a folder's listing but none of its blocks. One that says nothing of its title is deleted. */
  static scan(parent: string, name: string, blockSize: number): { folder: TitleFolder; changedMs: number } | undefined {
    if (!/^[\da-f]{32}$/.test(name)) return undefined;
    const path = join(parent, name);
    const description = readSmallFile(join(path, TITLE_FILE), TITLE_FILE);
    const folder = description && new TitleFolder(parent, Title.decode(description), blockSize);
    if (folder && folder.#path === path) {
      folder.#list();
      if (folder.blocks.size > 0) return { folder, changedMs: statSync(path).mtimeMs };
    }
    rmSync(path, { recursive: true, force: true });
    return undefined;
  }

  /** True when it holds nothing and has no change under way. */
  get isIdle(): boolean {
    return this.blocks.size === 0 && this.#changesPending === 0;
  }

  blockBytes(block: number): number {
    return Math.min(this.blockSize, this.title.sizeBytes - block * this.blockSize);
  }

  /** Opens a block that is verified and in the page cache, so reading it will not stall the event loop. */
  async openBlock(block: number, system: SystemCalls | undefined): Promise<number | undefined> {
    const state = this.blocks.get(block);
    if (!state) return undefined;
    const file = this.openFile(block);
    try {
      const stamp = stampOf(fstatSync(file));
      const nowMs = performance.now();
      const isWarm = nowMs - state.usedMs < WARM_MS || (system && isResident(system, file, stamp.size));
      if (!isDeepStrictEqual(stamp, state.verified) || !isWarm) {
        this.#checks ??= new SingleFlight();
        if (!(await this.#checks.run(JSON.stringify(stamp), () => this.#verify(block, file, stamp.size)))) {
          throw new DamagedError("its checksum is wrong");
        }
        state.verified = stamp;
      }
      state.usedMs = nowMs;
      return file;
    } catch (error) {
      closeSync(file);
      throw error;
    }
  }

  writeBlock(block: number, bytes: Buffer, roomMade: Promise<void>): Promise<void> {
    return this.#change(async () => {
      await roomMade;
      await this.#write(`${block}`, encodeWhole(this.#identity(block), bytes));
      const verified = stampOf(await stat(join(this.#path, `${block}`)));
      this.blocks.set(block, { verified, usedMs: performance.now() });
    });
  }

  deleteBlock(block: number): Promise<void> {
    this.blocks.delete(block);
    return this.#change(async () => {
      // Again, for a write that was ahead of us in the queue.
      this.blocks.delete(block);
      if (this.blocks.size > 0) return rm(join(this.#path, `${block}`), { force: true });
      this.#exists = this.hasIndex = false;
      return rm(this.#path, { recursive: true, force: true });
    });
  }

  async readIndex(): Promise<Buffer> {
    const file = await readFile(join(this.#path, INDEX_FILE)).catch(() => undefined);
    const index = file && decodeWhole(this.#identity(INDEX_FILE), file);
    if (index) return index;
    this.hasIndex = false;
    throw new DamagedError("it is missing or its checksum is wrong");
  }

  writeIndex(index: Buffer, { blocks, opening }: PlayOrder): Promise<void> {
    return this.#change(async () => {
      if (this.blocks.size === 0) return;
      if (opening > 0 || blocks.some((block, rank) => block !== rank)) {
        const order = Buffer.from(SavedPlayOrder.encode({ blocks: [...blocks], opening }).finish());
        await this.#write(ORDER_FILE, encodeWhole(this.#identity(ORDER_FILE), order));
      }
      await this.#write(INDEX_FILE, encodeWhole(this.#identity(INDEX_FILE), index));
      this.hasIndex = true;
    });
  }

  /** Resolves when every change asked for so far has been made. */
  async settled(): Promise<void> {
    await this.#changes;
  }

  /** Changes run one at a time and in order, so that a late delete cannot undo a newer write. */
  #change(work: () => Promise<void>): Promise<void> {
    this.#changesPending++;
    const result = this.#changes.then(work).finally(() => this.#changesPending--);
    this.#changes = result.catch(() => {});
    return result;
  }

  async #write(name: string, contents: Buffer[]): Promise<void> {
    if (!this.#exists) {
      await mkdir(this.#path, { recursive: true });
      const description = Buffer.from(Title.encode({ ...this.title, description: undefined }).finish());
      await replaceFile(join(this.#path, TITLE_FILE), encodeWhole(TITLE_FILE, description));
    }
    // If the write fails, someone may have removed the folder; the next one makes it again.
    this.#exists = false;
    await replaceFile(join(this.#path, name), contents);
    this.#exists = true;
  }

  #list(): void {
    this.#exists = true;
    for (const name of readdirSync(this.#path)) {
      if (name === INDEX_FILE) this.hasIndex = true;
      else if (name === ORDER_FILE) this.savedOrder = this.#readOrder();
      else if (name.endsWith(UNFINISHED_SUFFIX)) rmSync(join(this.#path, name), { force: true });
      else if (/^\d+$/.test(name) && this.blockBytes(Number(name)) > 0) this.blocks.set(Number(name), { usedMs: 0 });
    }
  }

  #readOrder(): PlayOrder | undefined {
    const saved = readSmallFile(join(this.#path, ORDER_FILE), this.#identity(ORDER_FILE));
    const order = saved && SavedPlayOrder.decode(saved);
    if (order?.blocks.length !== Math.ceil(this.title.sizeBytes / this.blockSize)) return undefined;
    return { blocks: Uint32Array.from(order.blocks), opening: order.opening };
  }

  openFile(block: number): number {
    try {
      return openSync(`${this.#path}/${block}`, "r");
    } catch (error) {
      // Running out of descriptors says nothing about the block.
      if (["EMFILE", "ENFILE"].includes((error as NodeJS.ErrnoException).code ?? "")) throw error;
      this.#exists = false;
      throw new DamagedError("its file cannot be opened", { cause: error });
    }
  }

  async #verify(block: number, file: number, fileBytes: number): Promise<boolean> {
    if (fileBytes > this.blockBytes(block) + 1024) return false;
    return spares.lend(fileBytes, async (buffer) => {
      const result = await readAt(file, buffer, 0, fileBytes, 0).catch(() => undefined);
      const bytes = result && decodeWhole(this.#identity(block), buffer.subarray(0, result.bytesRead));
      return bytes?.length === this.blockBytes(block);
    });
  }

  #identity(part: number | string): string {
    return `${this.key}\0${typeof part === "number" ? part * this.blockSize : part}`;
  }
}

function readSmallFile(path: string, identity: string): Buffer | undefined {
  try {
    return decodeWhole(identity, readFileSync(path));
  } catch {
    return undefined;
  }
}

/** Any write, even one that puts the modification time back, moves the change time. */
function stampOf({ ino, size, ctimeMs }: Stats): NonNullable<BlockState["verified"]> {
  return { inode: ino, size, changedMs: ctimeMs };
}
