import type { ByteRange } from "@covey/media";
import type { Holding, Likeness } from "@covey/proto";
import { Gaps } from "@covey/uplink";

/** One member's part of a donor. */
export interface Part {
  holding: Holding;
  /** Copies held bytes into `into`, which is as long as the range. */
  read(range: ByteRange, into: Buffer): Promise<void>;
  readIndex?(): Promise<Buffer | undefined>;
}

export function rangesIn({ ranges }: Holding): ByteRange[] {
  return Array.from({ length: ranges.length >> 1 }, (_, i) => ({ start: ranges[2 * i], end: ranges[2 * i + 1] }));
}

/** A title that may have bytes of another, as far as the whole site holds it. Nothing read from it is trusted. */
export class Donor {
  /** Its "gaps" are the ranges that are held. */
  readonly held: Gaps;
  readonly #parts: (Part & { held: Gaps })[];

  /** Earlier parts are read first. */
  constructor(
    readonly title: Pick<Holding, "path" | "version" | "sizeBytes">,
    readonly likeness: Likeness,
    parts: readonly Part[],
  ) {
    this.#parts = parts.map((part) => ({ ...part, held: Gaps.of(rangesIn(part.holding)) }));
    this.held = Gaps.of(this.#parts.flatMap(({ held }) => held.all));
  }

  holdsAny({ start, end }: ByteRange): boolean {
    return this.held.within(start, end).length > 0;
  }

  holdsAll({ start, end }: ByteRange): boolean {
    const [first] = this.held.within(start, end);
    return first?.start === start && first.end === end;
  }

  /** Where some of its bytes lie in the title that is stored. */
  sourceOf(range: ByteRange): ByteRange {
    return range;
  }

  /** The stored bytes that a reader who has got this far will not come back for. */
  spentBy(range: ByteRange): ByteRange {
    return range;
  }

  /** The stored title's, if any member has it. */
  async readIndex(): Promise<Buffer | undefined> {
    for (const { readIndex } of this.#parts) {
      const index = await readIndex?.().catch(() => undefined);
      if (index) return index;
    }
    return undefined;
  }

  /** Whatever is not held, or cannot be read, comes as zeros, and will simply not match. */
  async read({ start, end }: ByteRange): Promise<Buffer> {
    const bytes = Buffer.alloc(end - start);
    const unread = Gaps.of(this.held.within(start, end));
    for (const { held, read } of this.#parts) {
      for (const range of unread.all.flatMap((gap) => held.within(gap.start, gap.end))) {
        try {
          await read(range, bytes.subarray(range.start - start, range.end - start));
          unread.fill(range.start, range.end);
        } catch {
          // It has been evicted, or its member has gone. Another may have it.
        }
      }
    }
    return bytes;
  }
}
