import { EventEmitter } from "node:events";
import { readdirSync } from "node:fs";
import { titleKey } from "@covey/library";
import {
  type Claim,
  Layout,
  type PlayOrder,
  REPLACEMENTS,
  type ReplacementName,
  Shelf,
  type Victim,
} from "@covey/policy";
import { Freshness, type Title } from "@covey/proto";
import { type Log, messageOf } from "@covey/runtime";
import { LRUCache } from "lru-cache";
import type { MemberMetrics } from "../metrics.ts";
import type { SystemCalls } from "../system-calls.ts";
import type { CacheFolder } from "./cache-folder.ts";
import { OpenBlocks } from "./open-blocks.ts";
import { DamagedError, TitleFolder } from "./title-folder.ts";

const MAX_RANGES = 256;
const COMPLAINT_PAUSE_MS = 60_000;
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
  log: Log;
}

/** The blocks on this member's disk. The shelf decides what stays, and the title folders do the file work. */
export class Cache extends EventEmitter<{ change: [title: Title]; loss: [title: Title]; purge: [title: Title] }> {
  readonly blockSize: number;
  readonly #titles = new Map<string, TitleFolder>();
  readonly #layouts = new LRUCache<string, Layout>({
    maxSize: LAYOUT_BLOCKS,
    sizeCalculation: (layout) => 64 + layout.blockCount,
  });
  readonly #shelf: Shelf;
  readonly openBlocks: OpenBlocks;
  #quietUntilMs = 0;

  constructor(private readonly parts: CacheParts) {
    super();
    this.openBlocks = new OpenBlocks(parts.system);
    this.blockSize = parts.folder.blockSize;
    this.#shelf = new Shelf({
      ...parts,
      replacement: REPLACEMENTS[parts.replacement](),
      claimOf: (key) => parts.claimOf((this.#titles.get(key) as TitleFolder).title),
    });
    parts.metrics.gauge("covey_cache_capacity_bytes", "The most that this member stores", () => parts.capacityBytes);
    parts.metrics.gaugeBy(
      "covey_cache_bytes",
      "Bytes stored, by share of the disk",
      "share",
      () => this.#shelf.usedBytes,
    );
  }

  /** Takes stock of the disk, and comes within the size limit. */
  async load(): Promise<void> {
    const { titlesPath } = this.parts.folder;
    const found = readdirSync(titlesPath).flatMap((name) => TitleFolder.scan(titlesPath, name, this.blockSize) ?? []);
    for (const { folder } of found.sort((a, b) => a.changedMs - b.changedMs)) {
      this.#titles.set(folder.key, folder);
      const layout = new Layout(folder.key, folder.title.sizeBytes, this.blockSize, folder.savedOrder);
      this.#shelf.restore(layout, folder.blocks.keys(), Date.now());
    }
    await this.#evict(this.#shelf.trim(Date.now()));
  }

  /** Gives up room for good, as to staged titles. */
  async reserve(bytes: number): Promise<void> {
    this.#shelf.reservedBytes = bytes;
    await this.#evict(this.#shelf.trim(Date.now()));
  }

  get usedBytes(): number {
    return Object.values(this.#shelf.usedBytes).reduce((sum, bytes) => sum + bytes);
  }

  get spareBytes(): number {
    return this.#shelf.usedBytes.spare;
  }

  titles(): Title[] {
    return [...this.#titles.values()].map((folder) => folder.title);
  }

  find(version: Pick<Title, "path" | "version">): Title | undefined {
    return this.#titles.get(titleKey(version))?.title;
  }

  blocksOf(title: Title): number[] {
    return [...(this.#folderOf(title)?.blocks.keys() ?? [])];
  }

  /** Start and end of each run of bytes that is here, ascending. A title in more scraps gives its first ones. */
  rangesOf(title: Title): number[] {
    const ranges: number[] = [];
    for (const block of Uint32Array.from(this.blocksOf(title)).sort()) {
      const [start, end] = [block * this.blockSize, Math.min((block + 1) * this.blockSize, title.sizeBytes)];
      if (ranges.at(-1) === start) ranges[ranges.length - 1] = end;
      else if (ranges.length < 2 * MAX_RANGES) ranges.push(start, end);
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
    const [first, last] = [start, end - 1].map((offset) => Math.floor(offset / this.blockSize));
    let held = 0;
    for (let block = first; block <= last; block++) if (blocks.has(block)) held++;
    return held === 0 ? "none" : held > last - first ? "all" : "some";
  }

  /** A descriptor whose file begins with the verified block, for the caller to close; undefined if it is not here. */
  async open(title: Title, block: number): Promise<number | undefined> {
    const folder = this.#folderOf(title);
    try {
      return await folder?.openBlock(block, this.parts.system);
    } catch (error) {
      if (!(folder && error instanceof DamagedError)) throw error;
      if (folder.blocks.has(block)) {
        this.#reportDamage(title, `block ${block}`, error);
        await this.discard(title, block);
        this.emit("loss", title);
      }
      return undefined;
    }
  }

  /** As `open`, but only if that needs no waiting, and the descriptor is on loan until the caller next waits. */
  borrow(title: Title, block: number): number | undefined {
    const folder = this.#folderOf(title);
    const state = folder?.blocks.get(block);
    try {
      return folder && state && this.openBlocks.fileOf(state, () => folder.openFile(block));
    } catch {
      // `open` will meet the same fault, and deal with it.
      return undefined;
    }
  }

  /** Stores a block if the shelf wants it. It never fails: a member can serve without storing. */
  async offer(title: Title, block: number, bytes: Buffer, isOnlyCopy: boolean): Promise<boolean> {
    if (title.freshness === Freshness.UNSTORED) return false;
    const key = titleKey(title);
    const folder = this.#titles.get(key) ?? new TitleFolder(this.parts.folder.titlesPath, title, this.blockSize);
    this.#titles.set(key, folder);
    const victims = this.#shelf.admit(this.layoutOf(title), block, isOnlyCopy, Date.now());
    if (!victims) {
      if (folder.isIdle) this.#titles.delete(key);
      return false;
    }
    const evicted = this.#evict(victims);
    try {
      await folder.writeBlock(block, bytes, evicted);
      this.emit("change", title);
      return true;
    } catch (error) {
      this.#reportFailedWrite(error);
      this.#shelf.remove(key, block);
      await this.#delete(folder, block);
      return false;
    }
  }

  async discard(title: Title, block: number): Promise<void> {
    const folder = this.#folderOf(title);
    if (!folder?.blocks.has(block)) return;
    this.#shelf.remove(folder.key, block);
    await this.#delete(folder, block);
  }

  async purge(title: Title): Promise<void> {
    this.emit("purge", title);
    const folder = this.#folderOf(title);
    const blocks = this.#shelf.blocksOf(titleKey(title));
    for (const block of blocks) this.#shelf.remove(titleKey(title), block);
    if (folder) await Promise.all(blocks.map((block) => this.#delete(folder, block)));
  }

  hasIndex(title: Title): boolean {
    return this.#folderOf(title)?.hasIndex ?? false;
  }

  async readIndex(title: Title): Promise<Buffer | undefined> {
    const folder = this.#folderOf(title);
    if (!folder?.hasIndex) return undefined;
    return folder.readIndex().catch((error) => void this.#reportDamage(title, "the index", error));
  }

  /** Keeps an index for as long as any of its title's blocks. */
  async offerIndex(title: Title, index: Buffer, order: PlayOrder): Promise<void> {
    await this.#folderOf(title)
      ?.writeIndex(index, order)
      .catch((error) => this.#reportFailedWrite(error));
  }

  layoutOf(title: Title): Layout {
    const key = titleKey(title);
    return this.#shelf.layoutOf(key) ?? this.#layouts.get(key) ?? new Layout(key, title.sizeBytes, this.blockSize);
  }

  learnOrder(title: Title, order: PlayOrder): void {
    const layout = new Layout(titleKey(title), title.sizeBytes, this.blockSize, order);
    this.#layouts.set(layout.key, layout);
    this.#shelf.reconsider(layout);
  }

  visit(layout: Layout, block: number, isHome: boolean): void {
    this.#shelf.visit(layout, block, isHome, Date.now());
  }

  hasFreeRoom(bytes: number): boolean {
    return this.#shelf.hasFreeRoom(bytes);
  }

  /** To be called when the plan or the catalogue has changed its mind about a title. */
  reconsider(title: Title): void {
    this.#shelf.reconsider(this.layoutOf(title));
  }

  async close(): Promise<void> {
    this.openBlocks.closeIdle(0);
    await Promise.all([...this.#titles.values()].map((folder) => folder.settled()));
  }

  #folderOf(title: Title): TitleFolder | undefined {
    return this.#titles.get(titleKey(title));
  }

  async #evict(victims: readonly Victim[]): Promise<void> {
    await Promise.all(
      victims.map(({ title, block }) => {
        const folder = this.#titles.get(title);
        if (folder) this.parts.metrics.evicted(folder.blockBytes(block));
        return folder && this.#delete(folder, block);
      }),
    );
  }

  async #delete(folder: TitleFolder, block: number): Promise<void> {
    this.openBlocks.close(folder.blocks.get(block));
    await folder.deleteBlock(block).catch((error) => this.#reportFailedWrite(error));
    if (folder.isIdle && this.#titles.get(folder.key) === folder) this.#titles.delete(folder.key);
    this.emit("change", folder.title);
  }

  #reportDamage({ path }: Title, part: string, error: unknown): void {
    this.parts.metrics.storeFaults("damaged");
    this.parts.log.warn({ path, cause: messageOf(error) }, `discarded ${part}; it will be fetched again`);
  }

  #reportFailedWrite(error: unknown): void {
    this.parts.metrics.storeFaults("write-failed");
    if (performance.now() < this.#quietUntilMs) return;
    this.#quietUntilMs = performance.now() + COMPLAINT_PAUSE_MS;
    this.parts.log.error({ cause: messageOf(error) }, "cannot write to the cache folder; serving without storing");
  }
}
