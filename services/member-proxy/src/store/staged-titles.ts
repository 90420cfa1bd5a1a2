import { createHash } from "node:crypto";
import { mkdir, readdir, readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import { bytesIn, spellingsOf, titleKey } from "@covey/library";
import type { ByteRange } from "@covey/media";
import type { Title } from "@covey/proto";
import { isMissing, replaceFile } from "@covey/runtime";
import type { Settings } from "@covey/settings";
import { LRUCache } from "lru-cache";
import type { MemberMetrics } from "../system/metrics.ts";
import { decodeChecked, type Extent, encodeChecked } from "./checked-file.ts";
import type { StoreFaults } from "./faults.ts";

const LOADED_BLOCKS = 16;

/** How the rest of a staged title is pulled. */
export interface StagedPull {
  /** In bytes a second. */
  rate: number;
  bufferBytes: number;
  delayMs: number;
}

export interface Staged {
  title: Title;
  folder: string;
  /** What is to be held of each block. */
  ranges: Map<number, ByteRange[]>;
  held: Set<number>;
}

/** The staged parts of the titles named by --stage: for each block, one file of extents. */
export class StagedTitles {
  readonly #path: string;
  /** By path. */
  readonly #staged = new Map<string, Staged>();
  readonly #loaded = new LRUCache<string, Promise<Extent[]>>({ max: LOADED_BLOCKS });
  /** By path: the version that was found not to fit. It is cached like any other title. */
  readonly #refused = new Map<string, string>();
  #isSwept = false;

  constructor(
    private readonly parts: { blockSize: number; faults: StoreFaults; metrics: MemberMetrics },
    private readonly settings: Pick<Settings<"member">, "stage" | "stageBuffer" | "stageDelay" | "dataDir">,
  ) {
    this.#path = join(settings.dataDir, "staged");
    parts.metrics.gauge("covey_staged_bytes", "Bytes of staged titles on disk", () =>
      this.#bytes((staged, block) => staged.held.has(block)),
    );
  }

  /** The room that they take once they are whole. */
  get plannedBytes(): number {
    return this.#bytes(() => true);
  }

  pullOf({ path, version }: Title): StagedPull | undefined {
    const { stage, stageBuffer, stageDelay } = this.settings;
    const rate =
      this.#refused.get(path) === version
        ? undefined
        : spellingsOf(path)
            .map((form) => stage?.get(form))
            .find((found) => found !== undefined);
    return rate === undefined ? undefined : { rate, bufferBytes: stageBuffer, delayMs: stageDelay };
  }

  find({ path, version }: Title): Staged | undefined {
    const staged = this.#staged.get(path);
    return staged?.title.version === version ? staged : undefined;
  }

  async extentsIn(title: Title, block: number): Promise<Extent[]> {
    const staged = this.find(title);
    if (!staged?.held.has(block)) return [];
    const key = join(staged.folder, `${block}`);
    const extents = this.#loaded.get(key) ?? this.#load(staged, block);
    this.#loaded.set(key, extents);
    return extents;
  }

  /** `recipe` is all that the ranges were worked out from. It names the folder, so a change starts a new one. */
  add(title: Title, ranges: Staged["ranges"], recipe: readonly unknown[]): Staged {
    const name = createHash("sha256")
      .update(JSON.stringify([titleKey(title), ...recipe, this.parts.blockSize]))
      .digest("hex")
      .slice(0, 32);
    const staged = { title, folder: join(this.#path, name), ranges, held: new Set<number>() };
    this.#staged.set(title.path, staged);
    this.#isSwept = false;
    return staged;
  }

  remove(path: string): void {
    this.#staged.delete(path);
  }

  refuse({ path, version }: Title): void {
    this.#refused.set(path, version);
  }

  /** Makes sure of a block's file. `fetch` is called unless an earlier run has left it. */
  async hold(staged: Staged, block: number, fetch: (ranges: ByteRange[]) => Promise<Buffer[]>): Promise<void> {
    const [ranges = [], file] = [staged.ranges.get(block), join(staged.folder, `${block}`)];
    if ((await this.#load(staged, block)).length === 0) {
      const base = block * this.parts.blockSize;
      const extents = (await fetch(ranges)).map((bytes, i) => ({ offset: ranges[i].start - base, bytes }));
      await mkdir(staged.folder, { recursive: true });
      await replaceFile(file, [Buffer.concat(encodeChecked(`${titleKey(staged.title)}\0${block}`, extents))]);
    }
    this.#loaded.delete(file);
    staged.held.add(block);
  }

  /** Deletes the folders of titles that are no longer staged. */
  async sweep(): Promise<void> {
    if (this.#isSwept) return;
    const wanted = new Set(Array.from(this.#staged.values(), ({ folder }) => folder));
    const found = (await readdir(this.#path).catch(() => [])).map((name) => join(this.#path, name));
    for (const folder of found) if (!wanted.has(folder)) await rm(folder, { recursive: true, force: true });
    this.#isSwept = true;
  }

  /** A file that is damaged or cannot be read stays until the block has been staged again. */
  async #load({ title, folder, held }: Staged, block: number): Promise<Extent[]> {
    const file = await readFile(join(folder, `${block}`)).catch((error) => {
      if (!isMissing(error)) this.parts.faults.failedRead(title.path, `staged block ${block}`, error);
    });
    const extents = file && decodeChecked(`${titleKey(title)}\0${block}`, file);
    if (!extents) held.delete(block);
    return (extents ?? []).map(({ offset, bytes }) => ({ offset: block * this.parts.blockSize + offset, bytes }));
  }

  #bytes(counts: (staged: Staged, block: number) => boolean): number {
    let bytes = 0;
    for (const staged of this.#staged.values())
      for (const [block, ranges] of staged.ranges) bytes += counts(staged, block) ? bytesIn(ranges) : 0;
    return bytes;
  }
}
