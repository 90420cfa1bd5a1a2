import { createHash } from "node:crypto";
import { constants, openSync, read, readFileSync, type Stats } from "node:fs";
import { mkdir, open, readFile, rm, stat, unlink } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import { titleKey } from "@covey/library";
import { BitSet, type PlayOrder } from "@covey/policy";
import { SavedPlayOrder, Title } from "@covey/proto";
import { codeOf, isMissing, replaceFile, UNFINISHED_SUFFIX } from "@covey/runtime";
import { SpareBuffers } from "../system/spare-buffers.ts";
import { decodeWhole, encodeWhole } from "./checked-file.ts";
import { DamagedError } from "./faults.ts";
import type { Listing } from "./listings.ts";

const readAt = promisify(read);
const spares = new SpareBuffers(4);

const TITLE_FILE = "title";
const INDEX_FILE = "index";
const ORDER_FILE = "play-order";

export function folderNameOf(title: Title): string {
  return createHash("sha256").update(titleKey(title)).digest("hex").slice(0, 32);
}

/** The files of one version of a title: its description, its index, its play order and a file for each block. */
export class TitleFolder {
  readonly key: string;
  readonly name: string;
  readonly blockCount: number;
  blocks = new BitSet();
  hasIndex = false;
  /** False for a folder of an earlier run, until `restore` has said what it holds. */
  isListed = false;
  #hasOrder = false;
  #exists = false;
  #changes: Promise<unknown> = Promise.resolve();
  #changesPending = 0;

  constructor(
    private readonly parent: string,
    readonly title: Title,
    private readonly blockSize: number,
  ) {
    this.key = titleKey(title);
    this.name = folderNameOf(title);
    this.blockCount = Math.ceil(title.sizeBytes / blockSize);
  }

  /** For a title that has nothing on the disk yet. */
  static empty(parent: string, title: Title, blockSize: number): TitleFolder {
    const folder = new TitleFolder(parent, title, blockSize);
    folder.isListed = true;
    return folder;
  }

  /** Reads only which title a folder is for. */
  static read(parent: string, name: string, blockSize: number): TitleFolder {
    const title = Title.decode(readSmallFile(join(parent, name, TITLE_FILE), TITLE_FILE));
    const folder = new TitleFolder(parent, title, blockSize);
    if (folder.name !== name) throw new DamagedError("it is another title's");
    return folder;
  }

  get path(): string {
    return `${this.parent}/${this.name}`;
  }

  /** True when it holds nothing and has no change under way. */
  get isIdle(): boolean {
    return this.isListed && this.blocks.size === 0 && this.#changesPending === 0;
  }

  restore({ blocks, otherFiles }: Listing): void {
    this.blocks = BitSet.fromBytes(blocks);
    while (this.blocks.last >= this.blockCount) this.blocks.delete(this.blocks.last);
    this.hasIndex = otherFiles.includes(INDEX_FILE);
    this.#hasOrder = otherFiles.includes(ORDER_FILE);
    this.isListed = this.#exists = true;
    // Debris that cannot be deleted now goes with its folder.
    for (const name of otherFiles)
      if (name.endsWith(UNFINISHED_SUFFIX)) this.#change(() => this.#unlink(name)).catch(() => {});
  }

  /** The play order that an earlier run stored, if it did. */
  readOrder(): PlayOrder | undefined {
    if (!this.#hasOrder) return undefined;
    const order = SavedPlayOrder.decode(readSmallFile(join(this.path, ORDER_FILE), this.#identity(ORDER_FILE)));
    if (order.blocks.length !== this.blockCount) return undefined;
    return { blocks: new Uint32Array(order.blocks), opening: order.opening };
  }

  blockBytes(block: number): number {
    return Math.min(this.blockSize, this.title.sizeBytes - block * this.blockSize);
  }

  openFile(block: number): number {
    try {
      return openToSend(`${this.path}/${block}`);
    } catch (error) {
      if (isMissing(error)) this.#exists = false;
      throw damageIfMissing(error);
    }
  }

  /** Reads a block's open file, and throws unless it is sound. */
  async verify(block: number, file: number, fileBytes: number): Promise<void> {
    if (fileBytes > this.blockBytes(block) + 1024) throw new DamagedError("it is too long");
    const isSound = await spares.lend(fileBytes, async (buffer) => {
      let length = 0;
      // A read that meets a bad sector comes back short, and only the next one tells why.
      for (let more = fileBytes; more > 0 && length < fileBytes; length += more)
        more = (await readAt(file, buffer, length, fileBytes - length, length)).bytesRead;
      return decodeWhole(this.#identity(block), buffer.subarray(0, length))?.length === this.blockBytes(block);
    });
    if (!isSound) throw new DamagedError("its checksum is wrong");
  }

  writeBlock(block: number, bytes: Buffer, roomMade: Promise<unknown>): Promise<Stats> {
    return this.#change(async () => {
      await roomMade;
      await this.#write(`${block}`, encodeWhole(this.#identity(block), bytes));
      const stats = await stat(join(this.path, `${block}`));
      this.blocks.add(block);
      return stats;
    });
  }

  /** The folder goes with its last block. */
  deleteBlocks(blocks: readonly number[]): Promise<void> {
    for (const block of blocks) this.blocks.delete(block);
    return this.#change(async () => {
      // Again, for a write that was ahead of us in the queue.
      for (const block of blocks) this.blocks.delete(block);
      await this.#deleteFiles(blocks);
    });
  }

  deleteAll(): Promise<void> {
    const { blocks } = this;
    this.blocks = new BitSet();
    return this.#change(() => {
      this.blocks = new BitSet();
      return this.#deleteFiles(blocks);
    });
  }

  writeTitle(): Promise<void> {
    return this.#change(() => this.#writeTitle());
  }

  async readIndex(): Promise<Buffer> {
    const file = await readFile(join(this.path, INDEX_FILE)).catch((error) => {
      if (!isMissing(error)) throw error;
    });
    const index = file && decodeWhole(this.#identity(INDEX_FILE), file);
    if (index) return index;
    this.hasIndex = false;
    throw new DamagedError("it is missing or its checksum is wrong");
  }

  async readIndexPart(start: number, length: number): Promise<Buffer> {
    const file = await open(join(this.path, INDEX_FILE));
    const { buffer, bytesRead } = await file
      .read(Buffer.allocUnsafe(length), 0, length, start)
      .finally(() => file.close());
    return buffer.subarray(0, bytesRead);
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
  #change<Result>(work: () => Promise<Result>): Promise<Result> {
    this.#changesPending++;
    const result = this.#changes.then(work).finally(() => this.#changesPending--);
    this.#changes = result.catch(() => {});
    return result;
  }

  async #write(name: string, contents: Buffer[]): Promise<void> {
    if (!this.#exists) await this.#writeTitle();
    // If the write fails, someone may have removed the folder; the next one makes it again.
    this.#exists = false;
    await replaceFile(join(this.path, name), contents);
    this.#exists = true;
  }

  async #writeTitle(): Promise<void> {
    await mkdir(this.path, { recursive: true });
    const description = Buffer.from(Title.encode({ ...this.title, description: undefined }).finish());
    await replaceFile(join(this.path, TITLE_FILE), encodeWhole(TITLE_FILE, description));
  }

  /** One at a time, so that readers are not kept waiting for a thread. */
  async #deleteFiles(blocks: Iterable<number>): Promise<void> {
    let failure: unknown;
    for (const block of blocks)
      await this.#unlink(`${block}`).catch((error) => {
        failure ??= error;
      });
    if (this.blocks.size === 0) {
      this.#exists = this.hasIndex = false;
      await rm(this.path, { recursive: true, force: true });
    } else if (failure) throw failure;
  }

  async #unlink(name: string): Promise<void> {
    await unlink(`${this.path}/${name}`).catch((error) => {
      if (!isMissing(error)) throw error;
    });
  }

  #identity(part: number | string): string {
    return `${this.key}\0${typeof part === "number" ? part * this.blockSize : part}`;
  }
}

function readSmallFile(path: string, identity: string): Buffer {
  try {
    const bytes = decodeWhole(identity, readFileSync(path));
    if (!bytes) throw new DamagedError("its checksum is wrong");
    return bytes;
  } catch (error) {
    throw damageIfMissing(error);
  }
}

function damageIfMissing(error: unknown): unknown {
  return isMissing(error) ? new DamagedError("its file is missing", { cause: error }) : error;
}

/** `sendfile` would look at the access time for every 64 KiB. Only a file's owner may turn that off. */
function openToSend(path: string): number {
  try {
    return openSync(path, constants.O_RDONLY | (constants.O_NOATIME ?? 0));
  } catch (error) {
    if (codeOf(error) !== "EPERM") throw error;
    return openSync(path, "r");
  }
}
