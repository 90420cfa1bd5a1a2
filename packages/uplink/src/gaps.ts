export interface Range {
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

  /** Only these ranges are missing. */
  static of(ranges: readonly Range[]): Gaps {
    const joined = startingAt(ranges, 0);
    const gaps = new Gaps(joined.at(-1)?.end ?? 0);
    gaps.#gaps = joined;
    return gaps;
  }

  get isEmpty(): boolean {
    return this.#gaps.length === 0;
  }

  get all(): readonly Range[] {
    return this.#gaps;
  }

  /** Where the first missing byte at or after a position is; the length if there is none. */
  next(from: number): number {
    return Math.max(from, this.#gaps.find(({ end }) => end > from)?.start ?? this.length);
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

/** The same bytes in ascending order from a position on, and then those before it. */
export function startingAt(ranges: readonly Range[], from: number): Range[] {
  const joined: Range[] = [];
  for (const { start, end } of ranges.toSorted((a, b) => a.start - b.start)) {
    const last = joined.at(-1);
    if (last && start <= last.end) last.end = Math.max(last.end, end);
    else if (start < end) joined.push({ start, end });
  }
  return [
    ...joined.map(({ start, end }) => ({ start: Math.max(start, from), end })),
    ...joined.map(({ start, end }) => ({ start, end: Math.min(end, from) })),
  ].filter(({ start, end }) => start < end);
}
