/** A reordering of the numbers below some count, kept as its runs of consecutive numbers. A film's order has few. */
export class Permutation {
  /** Where each run starts, ascending, and the number that it starts with. */
  private constructor(
    private readonly starts: Uint32Array,
    private readonly firsts: Uint32Array,
  ) {}

  static of(numbers: Uint32Array): Permutation {
    const starts: number[] = [];
    for (let i = 0; i < numbers.length; i++) if (i === 0 || numbers[i] !== numbers[i - 1] + 1) starts.push(i);
    return new Permutation(
      new Uint32Array(starts),
      Uint32Array.from(starts, (start) => numbers[start]),
    );
  }

  inverse(): Permutation {
    const { starts, firsts } = this;
    const runs = Uint32Array.from(starts.keys()).sort((a, b) => firsts[a] - firsts[b]);
    return new Permutation(
      runs.map((run) => firsts[run]),
      runs.map((run) => starts[run]),
    );
  }

  at(index: number): number {
    const { starts, firsts } = this;
    let low = 0;
    for (let high = starts.length; high - low > 1; ) {
      const middle = (low + high) >> 1;
      if (starts[middle] <= index) low = middle;
      else high = middle;
    }
    return firsts[low] + index - starts[low];
  }
}
