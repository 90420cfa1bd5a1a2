interface Range {
  start: number;
  end: number;
}

/** The index of which bytes are still missing. */
export class Gaps {
  /** Ascending, and never touching. */
  #gaps: Range[];

  constructor(private readonly length: number) {
    this.#gaps = length > 0 ? [{ start: 0, end: length }] : [];
  }

  /** Where the first missing byte at or after a position is; the length if there is none. */
  next(from: number): number {
    return Math.max(from, this.#gaps.find(({ end }) => end > from)?.start ?? this.length);
  }

  /** Where the furthest byte that is here ends. */
  get frontier(): number {
    const last = this.#gaps.at(-1);
    return last?.end === this.length ? last.start : this.length;
  }

  /** Returns the parts of the range that were missing until now. */
  fill(start: number, end: number): Range[] {
    const filled = this.within(start, end);
    if (filled.length > 0) this.#gaps = [...this.within(0, start), ...this.within(end, this.length)];
    return filled;
  }

  within(from: number, to: number): Range[] {
    const found: Range[] = [];
    for (const { start, end } of this.#gaps) {
      if (Math.max(start, from) < Math.min(end, to))
        found.push({ start: Math.max(start, from), end: Math.min(end, to) });
    }
    return found;
  }
}
