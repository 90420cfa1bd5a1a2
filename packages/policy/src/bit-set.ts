/** A set of small whole numbers, at one bit for each number up to the greatest that it has held. */
export class BitSet {
  #words = new Int32Array(0);
  #size = 0;
  #last = -1;

  static from(numbers: Iterable<number>): BitSet {
    const set = new BitSet();
    for (const number of numbers) set.add(number);
    return set;
  }

  /** Number N is bit N mod 8, counted from the lowest, of byte N div 8. */
  static fromBytes(bytes: Uint8Array): BitSet {
    const set = new BitSet();
    set.#words = new Int32Array(Math.ceil(bytes.length / 4));
    for (let i = 0; i < bytes.length; i++) set.#words[i >> 2] |= bytes[i] << (8 * (i & 3));
    set.#last = set.#lastBelow(8 * bytes.length);
    set.#size = set.countBelow(set.#last + 1);
    return set;
  }

  toBytes(): Uint8Array {
    const bytes = new Uint8Array((this.#last + 8) >>> 3);
    for (let i = 0; i < bytes.length; i++) bytes[i] = this.#words[i >> 2] >> (8 * (i & 3));
    return bytes;
  }

  get size(): number {
    return this.#size;
  }

  /** The greatest number, or -1. */
  get last(): number {
    return this.#last;
  }

  has(number: number): boolean {
    return number >= 0 && number <= this.#last && (this.#words[number >>> 5] & (1 << number)) !== 0;
  }

  add(number: number): void {
    if (this.has(number)) return;
    const index = number >>> 5;
    if (index >= this.#words.length) {
      const words = new Int32Array(Math.max(index + 1, 2 * this.#words.length));
      words.set(this.#words);
      this.#words = words;
    }
    this.#words[index] |= 1 << number;
    this.#size++;
    if (number > this.#last) this.#last = number;
  }

  delete(number: number): void {
    if (!this.has(number)) return;
    this.#words[number >>> 5] &= ~(1 << number);
    this.#size--;
    if (number === this.#last) this.#last = this.#lastBelow(number);
  }

  /** The greatest number that is less than the given one, or -1. */
  before(number: number): number {
    return number > this.#last ? this.#last : this.#lastBelow(number);
  }

  countBelow(number: number): number {
    const end = Math.min(number, this.#last + 1);
    let count = 0;
    for (let index = 0; 32 * index < end; index++) count += countBits(this.#wordBelow(index, end));
    return count;
  }

  /** The start and end of each run of consecutive numbers, ascending. */
  *runs(): Generator<[start: number, end: number]> {
    for (let end = 0; end <= this.#last; ) {
      const start = this.#seek(end, true);
      end = this.#seek(start, false);
      yield [start, end];
    }
  }

  *[Symbol.iterator](): Generator<number> {
    for (const [start, end] of this.runs()) for (let number = start; number < end; number++) yield number;
  }

  /** The first number from `from` on that is in the set, or that is not. */
  #seek(from: number, isIn: boolean): number {
    const flip = isIn ? 0 : -1;
    for (let index = from >>> 5, mask = -1 << from; index < this.#words.length; index++, mask = -1) {
      const word = (this.#words[index] ^ flip) & mask;
      if (word !== 0) return 32 * index + 31 - Math.clz32(word & -word);
    }
    return 32 * this.#words.length;
  }

  #lastBelow(end: number): number {
    for (let index = Math.ceil(end / 32) - 1; index >= 0; index--) {
      const word = this.#wordBelow(index, end);
      if (word !== 0) return 32 * index + 31 - Math.clz32(word);
    }
    return -1;
  }

  /** A word without the bits of `end` and above. */
  #wordBelow(index: number, end: number): number {
    return end - 32 * index >= 32 ? this.#words[index] : this.#words[index] & ~(-1 << end);
  }
}

function countBits(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}
