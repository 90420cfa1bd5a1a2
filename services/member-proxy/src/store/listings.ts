import { readdirSync, statSync } from "node:fs";
import { readdir, stat } from "node:fs/promises";
import { BitSet } from "@covey/policy";
import { SavedListings, type SavedListings_Listing } from "@covey/proto";
import { timeSlices } from "@covey/runtime";
import type { CacheFolder } from "./cache-folder.ts";

const FILE = "listings";
const FORMAT = 1;
/** The coarsest file systems give changes that are 2 s apart one modification time. */
const SETTLED_MS = 2100;
/** A smaller title's folder is listed about as quickly as it is looked up. */
const LEAST_BLOCKS = 16;

export type Listing = SavedListings_Listing;

interface Folder {
  name: string;
  path: string;
  blockCount: number;
}

/**
 * Lists title folders, and saves the listings so that a start need not read a directory entry for each block. One counts
 * only while its folder keeps its modification time, so no crash, older release or operator can leave it wrong.
 */
export class Listings {
  /** Both by the folder's name. */
  readonly #saved = new Map<string, Listing>();
  readonly #outdated = new Map<string, Folder>();
  #hasNews = false;

  constructor(private readonly cacheFolder: Pick<CacheFolder, "load" | "save">) {}

  /** Only the listings of the folders that exist are kept. */
  async load(names: ReadonlySet<string>): Promise<void> {
    const bytes = await this.cacheFolder.load(FILE);
    const saved = bytes && SavedListings.decode(bytes);
    for (const listing of saved?.format === FORMAT ? saved.listings : [])
      if (names.has(listing.name)) this.#saved.set(listing.name, listing);
  }

  /** A folder's listing, if that is saved or takes no time to make. */
  atHand(folder: Folder, modifiedMs: number): Listing | undefined {
    if (folder.blockCount < LEAST_BLOCKS) return listingOf(folder, modifiedMs, readdirSync(folder.path));
    const saved = this.#saved.get(folder.name);
    return saved?.modifiedMs === modifiedMs ? saved : undefined;
  }

  // The time is read first, so a change in the course of the listing outdates it.
  async list(folder: Folder): Promise<Listing> {
    const [nowMs, { mtimeMs }] = [Date.now(), await stat(folder.path)];
    return this.#keep(folder, listingOf(folder, mtimeMs, await readdir(folder.path)), nowMs);
  }

  listNow(folder: Folder): Listing {
    const [nowMs, { mtimeMs }] = [Date.now(), statSync(folder.path)];
    return this.#keep(folder, listingOf(folder, mtimeMs, readdirSync(folder.path)), nowMs);
  }

  noteChange(folder: Folder): void {
    this.#saved.delete(folder.name);
    if (folder.blockCount >= LEAST_BLOCKS) this.#outdated.set(folder.name, folder);
  }

  async save(): Promise<void> {
    for (const folder of [...this.#outdated.values()]) {
      this.#outdated.delete(folder.name);
      // One that is gone needs no listing, and any other fault is met and reported by the next start.
      await this.list(folder).catch(() => {});
    }
    if (!this.#hasNews) return;
    this.#hasNews = false;
    // Messages laid end to end are one message.
    const parts = [SavedListings.encode({ format: FORMAT, listings: [] }).finish()];
    const rest = timeSlices();
    for (const listing of [...this.#saved.values()]) {
      parts.push(SavedListings.encode({ format: 0, listings: [listing] }).finish());
      await rest();
    }
    await this.cacheFolder.save(FILE, Buffer.concat(parts)).catch((error) => {
      this.#hasNews = true;
      throw error;
    });
  }

  #keep(folder: Folder, listing: Listing, listedMs: number): Listing {
    if (folder.blockCount < LEAST_BLOCKS) return listing;
    if (Math.abs(listedMs - listing.modifiedMs) < SETTLED_MS) this.noteChange(folder);
    else {
      this.#saved.set(folder.name, listing);
      this.#hasNews = true;
    }
    return listing;
  }
}

export function blockNamed(name: string): number | undefined {
  return /^(0|[1-9]\d*)$/.test(name) ? Number(name) : undefined;
}

function listingOf({ name, blockCount }: Folder, modifiedMs: number, files: readonly string[]): Listing {
  const blocks = new BitSet();
  const otherFiles: string[] = [];
  for (const file of files) {
    const block = blockNamed(file);
    if (block === undefined) otherFiles.push(file);
    else if (block < blockCount) blocks.add(block);
  }
  return { name, modifiedMs, blocks: Buffer.from(blocks.toBytes()), otherFiles };
}
