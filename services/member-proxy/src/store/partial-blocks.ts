import { blockKey, cutIntoBlocks } from "@covey/library";
import type { ByteRange } from "@covey/media";
import type { Title } from "@covey/proto";
import { LRUCache } from "lru-cache";
import type { Extent } from "./checked-file.ts";
import type { StagedTitles } from "./staged-titles.ts";

const KEPT_BYTES = 64 * 1024 * 1024;

/** Parts of blocks that are here already, staged on disk or left in memory, and so need not cross the uplink again. */
export class PartialBlocks {
  readonly #kept = new LRUCache<string, Extent[]>({
    maxSize: KEPT_BYTES,
    sizeCalculation: (extents) => extents.reduce((sum, { bytes }) => sum + 128 + bytes.length, 128),
  });

  constructor(
    private readonly staged: Pick<StagedTitles, "extentsIn">,
    private readonly blockSize: number,
  ) {}

  /** Offsets count from the title's start, here and throughout. */
  keep(title: Title, { offset, bytes }: Extent): void {
    for (const { block, start, end } of cutIntoBlocks({ start: offset, end: offset + bytes.length }, this.blockSize)) {
      this.keepInBlock(title, block, [{ offset: start, bytes: bytes.subarray(start - offset, end - offset) }]);
    }
  }

  keepInBlock(title: Title, block: number, extents: readonly Extent[]): void {
    if (extents.length === 0) return;
    const key = blockKey(title, block);
    const isCovered = ({ offset, bytes }: Extent): boolean =>
      extents.some((other) => other.offset <= offset && offset + bytes.length <= other.offset + other.bytes.length);
    this.#kept.set(key, [...(this.#kept.get(key) ?? []).filter((extent) => !isCovered(extent)), ...extents]);
  }

  /** To be called once a block is whole. */
  forget(title: Title, block: number): void {
    this.#kept.delete(blockKey(title, block));
  }

  forgetAll(title: Title): void {
    for (let block = 0; block * this.blockSize < title.sizeBytes; block++) this.forget(title, block);
  }

  /** Those that overlap a range. */
  async within(title: Title, { start, end }: ByteRange): Promise<Extent[]> {
    const extents: Extent[] = [];
    for (let block = Math.floor(start / this.blockSize); block * this.blockSize < end; block++) {
      const all = [...(await this.staged.extentsIn(title, block)), ...(this.#kept.get(blockKey(title, block)) ?? [])];
      extents.push(...all.filter(({ offset, bytes }) => offset < end && offset + bytes.length > start));
    }
    return extents;
  }
}
