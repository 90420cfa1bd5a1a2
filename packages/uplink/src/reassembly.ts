interface Range {
  start: number;
  end: number;
}

/** Bytes that arrive in any order, any number of times or not at all, and the index of which are missing. */
export class Reassembly {
  readonly bytes: Buffer;
  /** Ascending, and never touching. */
  #gaps: Range[];

  constructor(length: number) {
    this.bytes = Buffer.allocUnsafeSlow(length);
    this.#gaps = length > 0 ? [{ start: 0, end: length }] : [];
  }

  /** How many bytes are here from the start, with no gap among them. */
  get wholeBytes(): number {
    return this.#gaps[0]?.start ?? this.bytes.length;
  }

  /** Where the furthest byte that is here ends. */
  get frontier(): number {
    const last = this.#gaps.at(-1);
    return last?.end === this.bytes.length ? last.start : this.bytes.length;
  }

  /** Returns how many of the bytes were new. Those that are here already are never overwritten. */
  put(position: number, bytes: Buffer): number {
    const end = position + bytes.length;
    const filled = this.gaps(position, end);
    if (filled.length === 0) return 0;
    for (const gap of filled) bytes.copy(this.bytes, gap.start, gap.start - position, gap.end - position);
    this.#gaps = [...this.gaps(0, position), ...this.gaps(end, this.bytes.length)];
    return filled.reduce((sum, gap) => sum + gap.end - gap.start, 0);
  }

  gaps(from: number, to: number): Range[] {
    const found: Range[] = [];
    for (const { start, end } of this.#gaps) {
      if (Math.max(start, from) < Math.min(end, to))
        found.push({ start: Math.max(start, from), end: Math.min(end, to) });
    }
    return found;
  }
}
