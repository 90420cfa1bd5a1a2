import type { ByteRange } from "@covey/media";

/** The bytes of a title that the site still lacks. */
export class Gaps {
  /** Ascending, and apart. */
  #ranges: readonly ByteRange[];

  constructor(private readonly sizeBytes: number) {
    this.#ranges = [{ start: 0, end: sizeBytes }];
  }

  get bytes(): number {
    return this.#ranges.reduce((sum, { start, end }) => sum + end - start, 0);
  }

  /** Returns how many of the range's bytes were lacking. */
  fill({ start, end }: ByteRange): number {
    const before = this.bytes;
    this.#ranges = this.#ranges
      .flatMap((gap) => [
        { start: gap.start, end: Math.min(gap.end, start) },
        { start: Math.max(gap.start, end), end: gap.end },
      ])
      .filter((gap) => gap.start < gap.end);
    return before - this.bytes;
  }

  /** The blocks that lie inside `within` and lack anything now, in runs of at most `blocksAtOnce`. */
  *runs(within: ByteRange, blockSize: number, blocksAtOnce: number): Generator<ByteRange> {
    const limit = within.end >= this.sizeBytes ? this.sizeBytes : Math.floor(within.end / blockSize) * blockSize;
    let start = Math.ceil(Math.max(0, within.start) / blockSize) * blockSize;
    for (const gap of this.#ranges) {
      start = Math.max(start, Math.floor(gap.start / blockSize) * blockSize);
      const last = Math.min(limit, Math.ceil(gap.end / blockSize) * blockSize);
      while (start < last) {
        const end = Math.min(last, start + blocksAtOnce * blockSize);
        yield { start, end };
        start = end;
      }
    }
  }
}
