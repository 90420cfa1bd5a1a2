import { blockKey, cutIntoBlocks } from "@covey/library";
import type { ByteRange } from "@covey/media";
import type { ReadRangeResponse, Title } from "@covey/proto";
import { LRUCache } from "lru-cache";
import type { Extent } from "../store/checked-file.ts";

const KEPT_BYTES = 64 * 1024 * 1024;

type Fetch = (gaps: ByteRange[]) => AsyncIterable<ReadRangeResponse>;

/** Parts of blocks that are here already, staged on disk or left in memory, and so need not cross the uplink again. */
export class Scraps {
  /** A block's extents on disk. Offsets count from the title's start, here and throughout. */
  stagedIn: (title: Title, block: number) => Promise<readonly Extent[]> = async () => [];
  readonly #kept = new LRUCache<string, Extent[]>({
    maxSize: KEPT_BYTES,
    sizeCalculation: (extents) => extents.reduce((sum, { bytes }) => sum + 128 + bytes.length, 128),
  });

  constructor(private readonly blockSize: number) {}

  keep(title: Title, { offset, bytes }: Extent): void {
    for (const { block, start, end } of cutIntoBlocks({ start: offset, end: offset + bytes.length }, this.blockSize)) {
      const key = blockKey(title, block);
      const extent = { offset: start, bytes: bytes.subarray(start - offset, end - offset) };
      this.#kept.set(key, [...(this.#kept.get(key) ?? []), extent]);
    }
  }

  /** To be called once a block is whole. */
  forget(title: Title, block: number): void {
    this.#kept.delete(blockKey(title, block));
  }

  forgetAll(title: Title): void {
    for (let block = 0; block * this.blockSize < title.sizeBytes; block++) this.forget(title, block);
  }

  /** The bytes of some ranges, in order, with one fetch for all that the scraps lack. */
  async *readAround(title: Title, ranges: readonly ByteRange[], fetch: Fetch): AsyncGenerator<Buffer> {
    const parts: (Buffer | ByteRange)[] = [];
    for (const range of ranges) parts.push(...split(range, await this.#within(title, range)));
    const gaps = parts.filter((part): part is ByteRange => !Buffer.isBuffer(part));
    const fetched = gaps.length > 0 ? fetch(gaps)[Symbol.asyncIterator]() : undefined;
    let left: Buffer = Buffer.alloc(0);
    try {
      for (const part of parts) {
        if (Buffer.isBuffer(part)) yield part;
        for (let missing = Buffer.isBuffer(part) ? 0 : part.end - part.start; missing > 0; ) {
          if (left.length === 0) left = (await fetched?.next())?.value.data;
          const piece = left.subarray(0, missing);
          left = left.subarray(piece.length);
          missing -= piece.length;
          yield piece;
        }
      }
      // Lets the call end by itself, which is cheaper than cancelling it.
      await fetched?.next();
    } finally {
      await fetched?.return?.();
    }
  }

  async #within(title: Title, { start, end }: ByteRange): Promise<Extent[]> {
    const extents: Extent[] = [];
    for (let block = Math.floor(start / this.blockSize); block * this.blockSize < end; block++) {
      const all = [...(await this.stagedIn(title, block)), ...(this.#kept.get(blockKey(title, block)) ?? [])];
      extents.push(...all.filter(({ offset, bytes }) => offset < end && offset + bytes.length > start));
    }
    return extents.sort((a, b) => a.offset - b.offset);
  }
}

function split({ start, end }: ByteRange, extents: readonly Extent[]): (Buffer | ByteRange)[] {
  const parts: (Buffer | ByteRange)[] = [];
  let at = start;
  for (const { offset, bytes } of extents) {
    if (offset > at) parts.push({ start: at, end: offset });
    const known = bytes.subarray(Math.max(0, at - offset), end - offset);
    if (known.length > 0) parts.push(known);
    at = Math.max(at, offset) + known.length;
  }
  return at < end ? [...parts, { start: at, end }] : parts;
}
