import { bytesIn, cutIntoBlocks } from "@covey/library";
import { type ByteRange, framesOf } from "@covey/media";
import { STAGINGS } from "@covey/policy";
import { type Title, Urgency } from "@covey/proto";
import { formatBytes, type Log } from "@covey/runtime";
import type { Settings } from "@covey/settings";
import type { Titles } from "../catalogue/titles.ts";
import type { Indexes } from "../indexes/indexes.ts";
import type { SparseReader } from "../read/sparse-reader.ts";
import type { Cache } from "../store/cache.ts";
import type { Staged, StagedPull, StagedTitles } from "../store/staged-titles.ts";

interface StagerParts {
  titles: Titles;
  indexes: Indexes;
  cache: Cache;
  staged: StagedTitles;
  sparse: SparseReader;
  log: Log;
}

/** Works out which bytes of each title named by --stage must be here in advance, and fetches them. */
export class Stager {
  constructor(
    private readonly parts: StagerParts,
    private readonly settings: Pick<Settings<"member">, "stage" | "stageAlgorithm" | "cacheSize">,
  ) {}

  /** Brings the disk into line with the settings and the catalogue. One title's failure does not hold up the others. */
  async catchUp(signal: AbortSignal): Promise<void> {
    const failures: unknown[] = [];
    for (const path of this.settings.stage?.keys() ?? [])
      await this.#stage(path, signal).catch((error) => failures.push(error));
    if (failures.length > 0) throw failures[0];
    await this.parts.staged.sweep();
  }

  async #stage(path: string, signal: AbortSignal): Promise<void> {
    const { titles, staged, sparse, log } = this.parts;
    const title = await titles.find(path);
    const [pull, known] = [staged.pullOf(title), staged.find(title)];
    if (!pull || (known && known.held.size === known.ranges.size)) return;
    const entry = known ?? (await this.#plan(title, pull, signal));
    for (const block of entry.ranges.keys()) {
      if (entry.held.has(block)) continue;
      await staged.hold(entry, block, (ranges) => sparse.read(title, ranges, { signal, urgency: Urgency.FILL }));
    }
    log.info({ path, stagedBytes: bytesIn([...entry.ranges.values()].flat()) }, "staged");
  }

  async #plan(title: Title, { rate, bufferBytes, delayMs }: StagedPull, signal: AbortSignal): Promise<Staged> {
    const { cache, indexes, staged } = this.parts;
    const { stageAlgorithm, cacheSize } = this.settings;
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
    staged.remove(title.path);
    const [needed, room] = [bytesIn([...ranges.values()].flat()), cacheSize - staged.plannedBytes];
    if (needed > room) {
      staged.refuse(title);
      throw new Error(
        `--stage: ${title.path} needs ${formatBytes(needed)}, and --cache-size leaves ${formatBytes(room)}`,
      );
    }
    const entry = staged.add(title, ranges, [link, stageAlgorithm]);
    await cache.reserve(staged.plannedBytes, signal);
    return entry;
  }
}
