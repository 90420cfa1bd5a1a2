import { statSync } from "node:fs";
import { readdir, rm, stat } from "node:fs/promises";
import { join } from "node:path";
import type { Title } from "@covey/proto";
import { isMissing, messageOf, StartError, timeSlices } from "@covey/runtime";
import type { CacheFolder } from "./cache-folder.ts";
import { DamagedError, type StoreFaults } from "./faults.ts";
import { blockNamed, type Listing, type Listings } from "./listings.ts";
import { folderNameOf, TitleFolder } from "./title-folder.ts";

/** Readers who want a folder that cannot be listed try it again this often. */
const RETRY_MS = 1000;

interface ScanParts {
  folder: Pick<CacheFolder, "titlesPath" | "blockSize">;
  listings: Listings;
  faults: StoreFaults;
  /** A folder's title is known. */
  onNamed(folder: TitleFolder): void;
  /** So are its blocks. */
  onListed(folder: TitleFolder): void;
}

/** A folder whose `title` file is damaged or cannot be read. Its blocks may well be sound. */
interface Nameless {
  isDamaged: boolean;
  bytes: number;
}

/**
 * Finds what an earlier run has stored. A folder with no saved listing is listed in the background, or at once when its
 * title is wanted. A nameless one is recognised by its own name, which is a hash, when its title is next heard of.
 */
export class FolderScan {
  /** Until each folder has been tried once. */
  isUnderWay = true;
  /** Oldest first, each with the time before which it is not tried again. */
  readonly #unlisted = new Map<TitleFolder, number>();
  readonly #nameless = new Map<string, Nameless>();
  #namelessBytes = 0;

  constructor(private readonly parts: ScanParts) {}

  get namelessBytes(): number {
    return this.#namelessBytes;
  }

  /** Reads each folder's title, and takes up the listings that are at hand. */
  async start(catalogue: Iterable<Title>): Promise<void> {
    const { folder: cacheFolder, listings } = this.parts;
    const entries = await readdir(cacheFolder.titlesPath).catch((error) => {
      throw new StartError(`--data-dir cannot be read: ${messageOf(error)}`);
    });
    const names = new Set(entries.filter((name) => /^[\da-f]{32}$/.test(name)));
    await listings.load(names);

    const rest = timeSlices();
    const found: { folder: TitleFolder; modifiedMs: number }[] = [];
    for (const name of names) {
      try {
        const folder = TitleFolder.read(cacheFolder.titlesPath, name, cacheFolder.blockSize);
        found.push({ folder, modifiedMs: statSync(folder.path).mtimeMs });
      } catch (error) {
        await this.#noteNameless(name, error);
      }
      await rest();
    }
    for (const { folder, modifiedMs } of found.sort((a, b) => a.modifiedMs - b.modifiedMs)) {
      this.#add(folder);
      this.#list(folder, () => listings.atHand(folder, modifiedMs));
      await rest();
    }
    for (const title of catalogue) {
      if (this.#nameless.size === 0) break;
      this.recognise(title);
      await rest();
    }
  }

  /** Lists the folders that are left, and tries again what could not be read. */
  async catchUp(signal: AbortSignal): Promise<void> {
    const { folder: cacheFolder, listings } = this.parts;
    for (const folder of this.#unlisted.keys()) {
      if (signal.aborted) return;
      await listings.list(folder).then(
        (listing) => this.#list(folder, () => listing),
        (error) => this.#noteUnlistable(folder, error),
      );
    }
    this.isUnderWay = false;

    const rest = timeSlices();
    for (const [name, { isDamaged }] of this.#nameless) {
      try {
        if (!isDamaged) this.recognise(TitleFolder.read(cacheFolder.titlesPath, name, cacheFolder.blockSize).title);
      } catch (error) {
        if (error instanceof DamagedError) await this.#noteNameless(name, error);
      }
      await rest();
      if (signal.aborted) return;
    }
  }

  /** Takes up the nameless folder that is this title's, if there is one. */
  recognise(title: Title): TitleFolder | undefined {
    if (this.#nameless.size === 0) return undefined;
    const { folder: cacheFolder, faults } = this.parts;
    const name = folderNameOf(title);
    const nameless = this.#nameless.get(name);
    if (!nameless) return undefined;
    this.#setNameless(name, undefined);
    const folder = new TitleFolder(cacheFolder.titlesPath, title, cacheFolder.blockSize);
    if (nameless.isDamaged) folder.writeTitle().catch((error) => faults.failedWrite(error));
    this.#add(folder);
    return folder;
  }

  listNow(folder: TitleFolder): void {
    if (performance.now() >= (this.#unlisted.get(folder) ?? 0))
      this.#list(folder, () => this.parts.listings.listNow(folder));
  }

  /** Deletes one folder whose title is lost, which is the cheapest way to room. False if there is none. */
  async evictNameless(): Promise<boolean> {
    for (const [name, { isDamaged }] of this.#nameless) {
      if (!isDamaged) continue;
      this.#setNameless(name, undefined);
      await this.#remove(name);
      return true;
    }
    return false;
  }

  #add(folder: TitleFolder): void {
    this.#unlisted.set(folder, 0);
    this.parts.onNamed(folder);
  }

  #list(folder: TitleFolder, list: () => Listing | undefined): void {
    if (!this.#unlisted.has(folder)) return;
    let listing: Listing | undefined;
    try {
      listing = list();
    } catch (error) {
      this.#noteUnlistable(folder, error);
    }
    if (!listing) return;
    this.#unlisted.delete(folder);
    folder.restore(listing);
    this.parts.onListed(folder);
  }

  #noteUnlistable(folder: TitleFolder, error: unknown): void {
    const retryMs = this.#unlisted.get(folder);
    if (retryMs === undefined) return;
    if (isMissing(error)) {
      this.#list(folder, () => ({ name: folder.name, modifiedMs: 0, blocks: Buffer.alloc(0), otherFiles: [] }));
      return;
    }
    if (retryMs === 0) this.parts.faults.failedRead(folder.title.path, "a title's folder", error);
    this.#unlisted.set(folder, performance.now() + RETRY_MS);
  }

  async #noteNameless(name: string, error: unknown): Promise<void> {
    const path = join(this.parts.folder.titlesPath, name);
    const isDamaged = error instanceof DamagedError;
    const before = this.#nameless.get(name);
    const bytes = await this.#measure(path).catch((error) => (isMissing(error) ? 0 : undefined));
    // It may have been recognised meanwhile.
    if (this.#nameless.get(name) !== before) return;
    // A kill just after a folder was made leaves it so.
    const isEmpty = isDamaged && bytes === 0;
    this.#setNameless(name, isEmpty ? undefined : { isDamaged, bytes: bytes ?? 0 });
    if (isEmpty) await this.#remove(name);
    else this.parts.faults.failedRead(path, "a folder's title file", error);
  }

  /** Every block but a title's last is whole. */
  async #measure(path: string): Promise<number> {
    const blocks = (await readdir(path)).flatMap((file) => blockNamed(file) ?? []);
    if (blocks.length === 0) return 0;
    const { size } = await stat(join(path, `${blocks.reduce((a, b) => Math.max(a, b))}`));
    const { blockSize } = this.parts.folder;
    return (blocks.length - 1) * blockSize + Math.min(blockSize, size);
  }

  #setNameless(name: string, nameless: Nameless | undefined): void {
    this.#namelessBytes += (nameless?.bytes ?? 0) - (this.#nameless.get(name)?.bytes ?? 0);
    if (nameless) this.#nameless.set(name, nameless);
    else this.#nameless.delete(name);
  }

  #remove(name: string): Promise<void> {
    return rm(join(this.parts.folder.titlesPath, name), { recursive: true, force: true }).catch((error) =>
      this.parts.faults.failedWrite(error),
    );
  }
}
