import type { ByteRange } from "@covey/media";
import type { Holding, Likeness } from "@covey/proto";
import { Gaps } from "@covey/uplink";

/** One member's part of a donor. */
export interface Part {
  holding: Holding;
  /** Copies held bytes into `into`, which is as long as the range. */
  read(range: ByteRange, into: Buffer): Promise<void>;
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
