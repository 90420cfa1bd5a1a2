import { Gaps } from "./gaps.ts";

/** Bytes that arrive in any order, any number of times or not at all. */
export class Reassembly {
  readonly bytes: Buffer;
  readonly gaps: Gaps;

  constructor(length: number) {
    this.bytes = Buffer.allocUnsafeSlow(length);
    this.gaps = new Gaps(length);
  }

  /** Returns how many of the bytes were new. Those that are here already are never overwritten. */
  put(position: number, bytes: Buffer): number {
    const filled = this.gaps.fill(position, position + bytes.length);
    return filled.reduce(
      (sum, { start, end }) => sum + bytes.copy(this.bytes, start, start - position, end - position),
      0,
    );
  }
}
