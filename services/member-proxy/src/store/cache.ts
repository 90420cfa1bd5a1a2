import { EventEmitter } from "node:events";
import { titleKey } from "@covey/library";
import {
  type Claim,
  EvictionManager,
  Layout,
  type PlayOrder,
  REPLACEMENTS,
  type ReplacementName,
  type Victim,
} from "@covey/policy";
import { Freshness, type Title } from "@covey/proto";
import { codeOf } from "@covey/runtime";
import { LRUCache } from "lru-cache";
import type { MemberMetrics } from "../system/metrics.ts";
import type { SystemCalls } from "../system/system-calls.ts";
import type { CacheFolder } from "./cache-folder.ts";
import { DamagedError, type StoreFaults } from "./faults.ts";
import { FolderScan } from "./folder-scan.ts";
import { Listings } from "./listings.ts";
import { OpenBlocks } from "./open-blocks.ts";
import { TitleFolder } from "./title-folder.ts";

const MAX_RANGES = 256;
const TRIM_STEP_BLOCKS = 2048;
/** The layouts of titles that are not stored are kept for this many blocks in all. */
const LAYOUT_BLOCKS = 2_000_000;

interface CacheParts {
  folder: CacheFolder;
  capacityBytes: number;
  replacement: ReplacementName;
  claimOf(title: Title): Claim;
  isInUse(titleKey: string, block?: number): boolean;
  system: SystemCalls | undefined;
  metrics: MemberMetrics;
  faults: StoreFaults;
}

interface CacheEvents {
  change: [title: Title];
  /** It has become known which of a title's blocks an earlier run left here. */
  listed: [title: Title];
  loss: [title: Title];
  purge: [title: Title];
}

/** The blocks on this member's disk. The eviction manager decides what stays, and the title folders do the file work. */
export class Cache extends EventEmitter<CacheEvents> {
  readonly blockSize: number;
  readonly #titles = new Map<string, TitleFolder>();
  readonly #layouts = new LRUCache<string, Layout>({
    maxSize: LAYOUT_BLOCKS,
    sizeCalculation: (layout) => 64 + layout.blockCount,
  });
  readonly #eviction: EvictionManager;
  readonly openBlocks: OpenBlocks;
  readonly #listings: Listings;
  readonly #scan: FolderScan;
  #reservedBytes = 0;

  constructor(private readonly parts: CacheParts) {
    super();
    this.openBlocks = new OpenBlocks(parts.system);
    this.blockSize = parts.folder.blockSize;
    this.#eviction = new EvictionManager({
      ...parts,
      replacement: REPLACEMENTS[parts.replacement](),
      claimOf: (key) => parts.claimOf((this.#titles.get(key) as TitleFolder).title),
    });
    this.#listings = new Listings(parts.folder);
    this.#scan = new FolderScan({
      ...parts,
      listings: this.#listings,
      onNamed: (folder) => {
        this.#titles.set(folder.key, folder);
        this.#updateReserve();
      },
      onListed: (folder) => this.#restore(folder),
    });
    parts.metrics.gauge("covey_cache_capacity_bytes", "The most that this member stores", () => parts.capacityBytes);
    parts.metrics.gaugeBy(
      "covey_cache_bytes",
      "Bytes stored, by share of the disk",
      "share",
      () => this.#eviction.usedBytes,
    );
  }

  /** Reads what is on the disk. The catalogue names the folders that cannot name themselves. */
  async load(catalogue: Iterable<Title>): Promise<void> {
    await this.#scan.start(catalogue);
    this.#updateReserve();
  }

  /** Lists the folders that have no saved listing, and comes within the size limit. */
  async catchUp(signal: AbortSignal): Promise<void> {
    await this.#scan.catchUp(signal);
    await this.#trim(signal);
  }

  saveListings(): Promise<void> {
    return this.#listings.save();
  }

  /** While this is so, to ask about a title's blocks may cost a listing, so nobody should ask about all titles. */
  get isListing(): boolean {
    return this.#scan.isUnderWay;
  }

  /** Whether some of a title is known to be here. This never costs a listing. */
  isKnownToHold(title: Title): boolean {
    return (this.#titles.get(titleKey(title))?.blocks.size ?? 0) > 0;
  }

  /** Gives up room for good, as to staged titles. */
  async reserve(bytes: number, signal: AbortSignal): Promise<void> {
    this.#reservedBytes = bytes;
    await this.#trim(signal);
  }

  get usedBytes(): number {
    return Object.values(this.#eviction.usedBytes).reduce((sum, bytes) => sum + bytes);
  }

  get spareBytes(): number {
    return this.#eviction.usedBytes.spare;
  }

  titles(): Title[] {
    return [...this.#titles.values()].map((folder) => folder.title);
  }

  find(version: Pick<Title, "path" | "version">): Title | undefined {
    return this.#titles.get(titleKey(version))?.title;
  }

  blocksOf(title: Title): number[] {
    return [...(this.#folderOf(title)?.blocks ?? [])];
  }

  /** Start and end of each run of bytes that is here, ascending. A title in more ranges gives its first ones. */
  rangesOf(title: Title): number[] {
    const ranges: number[] = [];
    for (const [start, end] of this.#folderOf(title)?.blocks.runs() ?? []) {
      if (ranges.length >= 2 * MAX_RANGES) break;
      ranges.push(start * this.blockSize, Math.min(end * this.blockSize, title.sizeBytes));
    }
    return ranges;
  }

  has(title: Title, block: number): boolean {
    return this.#folderOf(title)?.blocks.has(block) ?? false;
  }

  /** How much of a range of bytes is here. */
  coverage(title: Title, start = 0, end = title.sizeBytes): "all" | "some" | "none" {
    const blocks = this.#folderOf(title)?.blocks;
    if (start >= end || blocks?.size === Math.ceil(title.sizeBytes / this.blockSize)) return "all";
    if (!blocks) return "none";
    const first = Math.floor(start / this.blockSize);
    const last = Math.floor((end - 1) / this.blockSize);
    let held = 0;
    for (let block = first; block <= last; block++) if (blocks.has(block)) held++;
    return held === 0 ? "none" : held > last - first ? "all" : "some";
  }

  /** A descriptor whose file begins with the verified block, for the caller to close; undefined if it is not here. */
  async open(title: Title, block: number): Promise<number | undefined> {
    const folder = this.#folderOf(title);
    if (!folder?.blocks.has(block)) return undefined;
    try {
      return await this.openBlocks.open(folder, block);
    } catch (error) {
      // A fetch would not get far without descriptors either.
      if (codeOf(error) === "EMFILE" || codeOf(error) === "ENFILE") throw error;
      if (!folder.blocks.has(block)) return undefined;
      // One that merely cannot be read stays, until a fetch has brought a copy to replace it.
      this.parts.faults.failedRead(title.path, `block ${block}`, error);
      if (error instanceof DamagedError) {
        await this.discard(title, block);
        this.emit("loss", title);
      }
      return undefined;
    }
  }

  /** As `open`, but only if that needs no waiting, and the descriptor is on loan until the caller next waits. */
  borrow(title: Title, block: number): number | undefined {
    const folder = this.#folderOf(title);
    try {
      return folder?.blocks.has(block) ? this.openBlocks.borrow(folder, block) : undefined;
    } catch {
      // `open` will meet the same fault, and deal with it.
      return undefined;
    }
  }

  /** Stores a block if the eviction manager wants it. It never fails: a member can serve without storing. */
  async offer(title: Title, block: number, bytes: Buffer, isOnlyCopy: boolean): Promise<boolean> {
    if (title.freshness === Freshness.UNSTORED) return false;
    const folder = this.#folderOf(title) ?? TitleFolder.empty(this.parts.folder.titlesPath, title, this.blockSize);
    if (!folder.isListed) return false;
    const { key } = folder;
    this.#titles.set(key, folder);
    const cleared = this.hasFreeRoom(bytes.length) ? undefined : this.#evictNameless();
    const victims = this.#eviction.admit(this.layoutOf(title), block, isOnlyCopy, Date.now());
    if (!victims) {
      if (folder.isIdle) this.#titles.delete(key);
      return false;
    }
    try {
      const stats = await folder.writeBlock(block, bytes, Promise.all([cleared, this.#evict(victims)]));
      this.openBlocks.noteVerified(folder, block, stats);
      this.#noteChange(folder);
      return true;
    } catch (error) {
      this.parts.faults.failedWrite(error);
      // A failed write has not touched the file that it was to replace.
      if (folder.blocks.has(block)) return false;
      this.#eviction.remove(key, block);
      await this.#delete(folder, [block]);
      return false;
    }
  }

  async discard(title: Title, block: number): Promise<void> {
    const folder = this.#folderOf(title);
    if (!folder?.blocks.has(block)) return;
    this.#eviction.remove(folder.key, block);
    await this.#delete(folder, [block]);
  }

  async purge(title: Title): Promise<void> {
    this.emit("purge", title);
    const folder = this.#folderOf(title);
    if (!folder) return;
    this.#eviction.removeTitle(folder.key);
    await this.#delete(folder, "all");
  }

  hasIndex(title: Title): boolean {
    return this.#folderOf(title)?.hasIndex ?? false;
  }

  async readIndex(title: Title): Promise<Buffer | undefined> {
    const folder = this.#folderOf(title);
    if (!folder?.hasIndex) return undefined;
    return folder.readIndex().catch((error) => void this.parts.faults.failedRead(title.path, "the index", error));
  }

  /** Unchecked bytes of the index that `readIndex` gives. Undefined if they cannot be read. */
  async readIndexPart(title: Title, start: number, length: number): Promise<Buffer | undefined> {
    return this.#folderOf(title)
      ?.readIndexPart(start, length)
      .catch(() => undefined);
  }

  /** Keeps an index for as long as any of its title's blocks. */
  async offerIndex(title: Title, index: Buffer, order: PlayOrder): Promise<void> {
    const folder = this.#folderOf(title);
    if (!folder) return;
    await folder.writeIndex(index, order).catch((error) => this.parts.faults.failedWrite(error));
    this.#listings.noteChange(folder);
  }

  layoutOf(title: Title): Layout {
    const key = titleKey(title);
    return this.#eviction.layoutOf(key) ?? this.#layouts.get(key) ?? new Layout(key, title.sizeBytes, this.blockSize);
  }

  learnOrder(title: Title, order: PlayOrder): void {
    const layout = new Layout(titleKey(title), title.sizeBytes, this.blockSize, order);
    this.#layouts.set(layout.key, layout);
    this.#eviction.reconsider(layout);
  }

  visit(layout: Layout, block: number, isHome: boolean): void {
    this.#eviction.visit(layout, block, isHome, Date.now());
  }

  hasFreeRoom(bytes: number): boolean {
    return this.#eviction.hasFreeRoom(bytes);
  }

  /** To be called when the plan or the catalogue has changed its mind about a title. */
  reconsider(title: Title): void {
    this.#eviction.reconsider(this.layoutOf(title));
  }

  async close(): Promise<void> {
    this.openBlocks.closeIdle(0);
    await Promise.all([...this.#titles.values()].map((folder) => folder.settled()));
    await this.saveListings();
  }

  #folderOf(title: Title): TitleFolder | undefined {
    const folder = this.#titles.get(titleKey(title)) ?? this.#scan.recognise(title);
    if (folder?.isListed === false) this.#scan.listNow(folder);
    return folder;
  }

  #restore(folder: TitleFolder): void {
    const { key, title } = folder;
    if (folder.blocks.size === 0) {
      void this.#delete(folder, "all");
      return;
    }
    let order: PlayOrder | undefined;
    try {
      order = folder.readOrder();
    } catch (error) {
      this.parts.faults.failedRead(title.path, "the play order", error);
    }
    const layout = this.#layouts.get(key) ?? new Layout(key, title.sizeBytes, this.blockSize, order);
    this.#eviction.restore(layout, folder.blocks, Date.now());
    this.emit("listed", title);
  }

  #updateReserve(): void {
    this.#eviction.reservedBytes = this.#reservedBytes + this.#scan.namelessBytes;
  }

  async #trim(signal: AbortSignal): Promise<void> {
    this.#updateReserve();
    while (!this.hasFreeRoom(0) && !signal.aborted) {
      if (await this.#evictNameless()) continue;
      const victims = this.#eviction.trim(Date.now(), TRIM_STEP_BLOCKS * this.blockSize);
      if (victims.length === 0) return;
      await this.#evict(victims);
    }
  }

  #evictNameless(): Promise<boolean> {
    const evicted = this.#scan.evictNameless();
    this.#updateReserve();
    return evicted;
  }

  async #evict(victims: readonly Victim[]): Promise<void> {
    const blocksBy = new Map<TitleFolder, number[]>();
    for (const { title, block } of victims) {
      const folder = this.#titles.get(title);
      if (!folder) continue;
      this.parts.metrics.evicted(folder.blockBytes(block));
      if (!blocksBy.has(folder)) blocksBy.set(folder, []);
      blocksBy.get(folder)?.push(block);
    }
    await Promise.all(Array.from(blocksBy, ([folder, blocks]) => this.#delete(folder, blocks)));
  }

  async #delete(folder: TitleFolder, blocks: readonly number[] | "all"): Promise<void> {
    if (blocks === "all") this.openBlocks.close(folder);
    else for (const block of blocks) this.openBlocks.close(folder, block);
    const deleted = blocks === "all" ? folder.deleteAll() : folder.deleteBlocks(blocks);
    await deleted.catch((error) => this.parts.faults.failedWrite(error));
    if (folder.isIdle) this.openBlocks.close(folder);
    if (folder.isIdle && this.#titles.get(folder.key) === folder) this.#titles.delete(folder.key);
    this.#noteChange(folder);
  }

  #noteChange(folder: TitleFolder): void {
    this.#listings.noteChange(folder);
    this.emit("change", folder.title);
  }
}
