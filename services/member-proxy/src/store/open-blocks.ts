import { closeSync, fstatSync, type Stats } from "node:fs";
import { crc32 } from "node:zlib";
import { SingleFlight } from "@covey/runtime";
import { LRUCache } from "lru-cache";
import type { SystemCalls } from "../system/system-calls.ts";
import type { TitleFolder } from "./title-folder.ts";

const MAX_OPEN = 512;
const MAX_RECENT = 4096;
/** Enough for every block of a 10 TB disk. A title that is forgotten has its checksums checked again. */
const MAX_STAMP_BYTES = 64 * 2 ** 20;
const TITLE_OVERHEAD_BYTES = 600;
/** A block used this recently is taken to be in the page cache still, unless the kernel says that it is not. */
const WARM_MS = 2000;
/** A block that is used so many times with no pause has its file looked at only this often, and not at every use. */
const [BUSY_USES, BUSY_CHECK_MS] = [64, 100];

interface Verified {
  /** By block: the stamp that its file had when its checksum last held, or 0. */
  stamps: Uint32Array;
  recent: Map<number, RecentBlock>;
}

interface RecentBlock {
  owner: Verified;
  block: number;
  size: number;
  changedMs: number;
  usedMs: number;
  uses: number;
  /** When the page cache was last seen to have all of it. */
  wholeMs: number;
  /** Set while it is kept open. */
  file?: number;
}

/**
 * Opens blocks that are verified and in the page cache, so that reading them will not stall the event loop. The files
 * last used stay open, so that sending one again costs two system calls. A block's file is replaced or unlinked but
 * never written again, so a descriptor gives the right bytes even after its block has been evicted.
 */
export class OpenBlocks {
  readonly #titles = new LRUCache<TitleFolder, Verified>({
    maxSize: MAX_STAMP_BYTES,
    sizeCalculation: ({ stamps }) => Math.min(MAX_STAMP_BYTES / 2, TITLE_OVERHEAD_BYTES + stamps.byteLength),
    dispose: ({ recent }) => {
      for (const each of recent.values()) this.#forget(each);
    },
  });
  /** Both oldest first. */
  readonly #recent = new Set<RecentBlock>();
  readonly #open = new Set<RecentBlock>();
  readonly #checks = new SingleFlight<void>();

  constructor(private readonly system: SystemCalls | undefined) {}

  /** A descriptor for the caller to close. */
  async open(folder: TitleFolder, block: number): Promise<number> {
    const file = folder.openFile(block);
    try {
      const stats = fstatSync(file);
      const stamp = stampOf(stats);
      const verified = this.#titles.get(folder);
      if (verified?.stamps[block] === stamp && this.#isWarm(verified.recent.get(block), file, stats.size)) {
        this.#noteUse(folder, block, stats);
      } else {
        await this.#checks.run(`${folder.name} ${block} ${stamp}`, () => folder.verify(block, file, stats.size));
        this.noteVerified(folder, block, stats);
      }
      return file;
    } catch (error) {
      closeSync(file);
      throw error;
    }
  }

  /** A descriptor that is good until the next call or wait, if that needs no reading. */
  borrow(folder: TitleFolder, block: number): number | undefined {
    const { system } = this;
    const verified = this.#titles.get(folder);
    if (!system || !verified?.stamps[block]) return undefined;
    const recent = verified.recent.get(block) ?? this.#reopen(folder, verified, block);
    if (!recent) return undefined;
    const file = recent.file ?? this.#keepOpen(recent, folder.openFile(block));
    const nowMs = performance.now();
    if (++recent.uses > BUSY_USES && nowMs - recent.usedMs < BUSY_CHECK_MS) return file;
    // A file that has been replaced or removed has a new change time too.
    if (!system.isUnchanged(file, recent.size, recent.changedMs) || !this.#isWarm(recent, file, recent.size))
      return void this.#forget(recent);
    if (nowMs - recent.usedMs > 2 * BUSY_CHECK_MS) recent.uses = 0;
    recent.usedMs = nowMs;
    return file;
  }

  /** The file has just been checked or written. */
  noteVerified(folder: TitleFolder, block: number, stats: Stats): void {
    this.#noteUse(folder, block, stats).wholeMs = performance.now();
  }

  #noteUse(folder: TitleFolder, block: number, stats: Stats): RecentBlock {
    const verified = this.#titles.get(folder) ?? { stamps: new Uint32Array(folder.blockCount), recent: new Map() };
    this.#titles.set(folder, verified);
    const stamp = stampOf(stats);
    if (verified.stamps[block] !== stamp) this.close(folder, block);
    verified.stamps[block] = stamp;
    const recent = verified.recent.get(block) ?? this.#remember(verified, block, stats);
    recent.usedMs = performance.now();
    return recent;
  }

  /** One block of a title, or all of them. An open file would keep a deleted block's room on the disk. */
  close(folder: TitleFolder, block?: number): void {
    if (block === undefined) this.#titles.delete(folder);
    else this.#forget(this.#titles.peek(folder)?.recent.get(block));
  }

  closeIdle(idleMs = WARM_MS): void {
    for (const recent of this.#recent) if (performance.now() - recent.usedMs >= idleMs) this.#forget(recent);
  }

  #isWarm(recent: RecentBlock | undefined, file: number, size: number): boolean {
    const nowMs = performance.now();
    if (!recent || nowMs - recent.wholeMs >= BUSY_CHECK_MS) {
      // Short of memory, the kernel drops even what was read a moment ago.
      if (this.system?.lacksPages(file, size)) return false;
      if (recent) recent.wholeMs = nowMs;
    }
    if (recent && nowMs - recent.usedMs < WARM_MS) return true;
    return this.system?.isInPageCache(file, 0) === true && this.system.isInPageCache(file, size - 1);
  }

  #reopen(folder: TitleFolder, verified: Verified, block: number): RecentBlock | undefined {
    const file = folder.openFile(block);
    let recent: RecentBlock | undefined;
    try {
      const stats = fstatSync(file);
      if (stampOf(stats) === verified.stamps[block]) recent = this.#remember(verified, block, stats);
      return recent;
    } finally {
      if (recent) this.#keepOpen(recent, file);
      else closeSync(file);
    }
  }

  #remember(owner: Verified, block: number, { size, ctimeMs }: Stats): RecentBlock {
    if (this.#recent.size >= MAX_RECENT) this.#forget(this.#recent.values().next().value);
    const never = Number.NEGATIVE_INFINITY;
    const recent = { owner, block, size, changedMs: ctimeMs, usedMs: never, uses: 0, wholeMs: never, file: undefined };
    owner.recent.set(block, recent);
    this.#recent.add(recent);
    return recent;
  }

  #keepOpen(recent: RecentBlock, file: number): number {
    if (this.#open.size >= MAX_OPEN) this.#closeFile(this.#open.values().next().value);
    recent.file = file;
    this.#open.add(recent);
    return file;
  }

  #closeFile(recent: RecentBlock | undefined): void {
    if (recent?.file === undefined) return;
    closeSync(recent.file);
    recent.file = undefined;
    this.#open.delete(recent);
  }

  #forget(recent: RecentBlock | undefined): void {
    if (!recent) return;
    this.#closeFile(recent);
    recent.owner.recent.delete(recent.block);
    this.#recent.delete(recent);
  }
}

const stamped = new Float64Array(3);

/** What a file looks like, in 32 bits. Any write, even one that puts the modification time back, moves the change time. */
function stampOf({ ino, size, ctimeMs }: Stats): number {
  stamped.set([ino, size, ctimeMs]);
  return crc32(stamped) || 1;
}
