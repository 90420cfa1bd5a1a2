import { createHash } from "node:crypto";
import { mkdir, readdir, readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import { bytesIn, cutIntoBlocks, titleKey } from "@covey/library";
import { type ByteRange, framesOf } from "@covey/media";
import { STAGINGS } from "@covey/policy";
import { type Title, Urgency } from "@covey/proto";
import { formatBytes, isMissing, type Log, replaceFile, type Settings } from "@covey/runtime";
import { LRUCache } from "lru-cache";
import type { MemberMetrics } from "../metrics.ts";
import type { Indexes } from "../read/indexes.ts";
import type { SparseReader } from "../read/sparse-reader.ts";
import type { Titles } from "../read/titles.ts";
import type { Cache } from "./cache.ts";
import { decodeChecked, type Extent, encodeChecked } from "./checked-file.ts";
import type { StoreFaults } from "./faults.ts";

const LOADED_BLOCKS = 16;

type StageSettings = Pick<
  Settings<"member">,
  "stage" | "stageAlgorithm" | "stageBuffer" | "stageDelay" | "dataDir" | "cacheSize"
>;

interface StageParts {
  titles: Titles;
  indexes: Indexes;
  cache: Cache;
  faults: StoreFaults;
  sparse: SparseReader;
  metrics: MemberMetrics;
  log: Log;
}

/** How the rest of a staged title is pulled. */
export interface StagedPull {
  /** In bytes a second. */
  rate: number;
  bufferBytes: number;
  delayMs: number;
}

interface Staged {
  title: Title;
  folder: string;
  /** What is to be held of each block. */
  ranges: Map<number, ByteRange[]>;
  held: Set<number>;
}

/** The staged parts of the titles named by --stage: for each block, one file of extents. */
export class Stage {
  readonly #path: string;
  /** By path. */
  readonly #staged = new Map<string, Staged>();
  readonly #loaded = new LRUCache<string, Promise<Extent[]>>({ max: LOADED_BLOCKS });
  /** By path: the version that was found not to fit. It is cached like any other title. */
  readonly #refused = new Map<string, string>();
  #isSwept = false;

  constructor(
    private readonly parts: StageParts,
    private readonly settings: StageSettings,
  ) {
    this.#path = join(settings.dataDir, "staged");
    parts.metrics.gauge("covey_staged_bytes", "Bytes of staged titles on disk", () =>
      this.#bytes((staged, block) => staged.held.has(block)),
    );
  }

  pullOf({ path, version }: Title): StagedPull | undefined {
    const { stage, stageBuffer, stageDelay } = this.settings;
    const rate = this.#refused.get(path) === version ? undefined : stage?.get(path);
    return rate === undefined ? undefined : { rate, bufferBytes: stageBuffer, delayMs: stageDelay };
  }

  async extentsIn(title: Title, block: number): Promise<Extent[]> {
    const staged = this.#staged.get(title.path);
    if (staged?.title.version !== title.version || !staged.held.has(block)) return [];
    const key = join(staged.folder, `${block}`);
    const extents = this.#loaded.get(key) ?? this.#load(staged, block);
    this.#loaded.set(key, extents);
    return extents;
  }

  /** Brings the disk into line with the settings and the catalogue. One title's failure does not hold up the others. */
  async catchUp(signal: AbortSignal): Promise<void> {
    const failures: unknown[] = [];
    for (const path of this.settings.stage?.keys() ?? [])
      await this.#stage(path, signal).catch((error) => failures.push(error));
    if (failures.length > 0) throw failures[0];
    if (this.#isSwept) return;
    const wanted = new Set(Array.from(this.#staged.values(), ({ folder }) => folder));
    const found = (await readdir(this.#path).catch(() => [])).map((name) => join(this.#path, name));
    for (const folder of found) if (!wanted.has(folder)) await rm(folder, { recursive: true, force: true });
    this.#isSwept = true;
  }

  async #stage(path: string, signal: AbortSignal): Promise<void> {
    const { titles, sparse, cache, log } = this.parts;
    const title = await titles.find(path);
    if (!this.pullOf(title)) return;
    const known = this.#staged.get(path);
    const staged = known?.title.version === title.version ? known : await this.#plan(title, signal);
    if (staged === known && staged.held.size === staged.ranges.size) return;

    await mkdir(staged.folder, { recursive: true });
    for (const [block, ranges] of staged.ranges) {
      if (staged.held.has(block)) continue;
      if ((await this.#load(staged, block)).length === 0) {
        const parts = await sparse.read(title, ranges, { signal, urgency: Urgency.FILL });
        const extents = parts.map((bytes, i) => ({ offset: ranges[i].start - block * cache.blockSize, bytes }));
        await replaceFile(join(staged.folder, `${block}`), [
          Buffer.concat(encodeChecked(`${titleKey(title)}\0${block}`, extents)),
        ]);
      }
      this.#loaded.delete(join(staged.folder, `${block}`));
      staged.held.add(block);
    }
    log.info({ path, stagedBytes: bytesIn([...staged.ranges.values()].flat()) }, "staged");
  }

  async #plan(title: Title, signal: AbortSignal): Promise<Staged> {
    const { cache, indexes } = this.parts;
    const { stageAlgorithm, cacheSize } = this.settings;
    const { rate, bufferBytes, delayMs } = this.pullOf(title) as StagedPull;
    const frames = framesOf(await indexes.get(title, Urgency.FILL));
    const link = {
      bufferBytes,
      rateBytesPerFrame: Math.floor(rate / frames.framesPerSecond),
      delayFrames: 1 + Math.floor((delayMs * frames.framesPerSecond) / 1000),
    };

    const ranges = new Map<number, ByteRange[]>();
    for (let [frame, wanted] of STAGINGS[stageAlgorithm](frames, link).entries()) {
      for (const { start, end } of wanted > 0 ? frames.rangesOf(frame) : []) {
        const part = { start, end: Math.min(end, start + wanted) };
        wanted -= part.end - start;
        for (const { block, ...range } of cutIntoBlocks(part, cache.blockSize)) {
          if (!ranges.has(block)) ranges.set(block, []);
          ranges.get(block)?.push(range);
        }
      }
    }
    this.#staged.delete(title.path);
    const [needed, room] = [bytesIn([...ranges.values()].flat()), cacheSize - this.#bytes(() => true)];
    if (needed > room) {
      this.#refused.set(title.path, title.version);
      throw new Error(
        `--stage: ${title.path} needs ${formatBytes(needed)}, and --cache-size leaves ${formatBytes(room)}`,
      );
    }

    const name = createHash("sha256")
      .update(JSON.stringify([titleKey(title), link, stageAlgorithm, cache.blockSize]))
      .digest("hex")
      .slice(0, 32);
    const staged = { title, folder: join(this.#path, name), ranges, held: new Set<number>() };
    this.#staged.set(title.path, staged);
    this.#isSwept = false;
    await cache.reserve(
      this.#bytes(() => true),
      signal,
    );
    return staged;
  }

  /** A file that is damaged or cannot be read stays until the block has been staged again. */
  async #load({ title, folder, held }: Staged, block: number): Promise<Extent[]> {
    const file = await readFile(join(folder, `${block}`)).catch((error) => {
      if (!isMissing(error)) this.parts.faults.failedRead(title.path, `staged block ${block}`, error);
    });
    const extents = file && decodeChecked(`${titleKey(title)}\0${block}`, file);
    if (!extents) held.delete(block);
    return (extents ?? []).map(({ offset, bytes }) => ({ offset: block * this.parts.cache.blockSize + offset, bytes }));
  }

  #bytes(counts: (staged: Staged, block: number) => boolean): number {
    let bytes = 0;
    for (const staged of this.#staged.values())
      for (const [block, ranges] of staged.ranges) bytes += counts(staged, block) ? bytesIn(ranges) : 0;
    return bytes;
  }
}
