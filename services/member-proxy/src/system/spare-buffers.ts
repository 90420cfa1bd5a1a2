/** Buffers to use again. A new one of any size costs more in page faults than filling it does. */
export class SpareBuffers {
  readonly #spare: Buffer[] = [];

  constructor(private readonly mostKept: number) {}

  /** At least `length` bytes, with whatever they held before. */
  take(length: number): Buffer {
    // A short need must not tie up a long buffer.
    const place = this.#spare.findLastIndex((spare) => spare.length >= length && spare.length <= 2 * length);
    return place < 0 ? Buffer.allocUnsafeSlow(length) : this.#spare.splice(place, 1)[0];
  }

  /** Nothing may use the buffer after this. */
  giveBack(buffer: Buffer): void {
    this.#spare.push(buffer);
    const memory = this.#spare.length > this.mostKept ? (this.#spare.shift()?.buffer as ArrayBuffer) : undefined;
    // An old buffer would wait for a full collection. Handed to a new object, its memory goes with the next small one.
    if (memory) structuredClone(memory, { transfer: [memory] });
  }

  /** Lends `length` bytes until `use` has settled. */
  async lend<T>(length: number, use: (bytes: Buffer) => Promise<T>): Promise<T> {
    const buffer = this.take(length);
    // After a failure it is not known who still has it.
    const result = await use(buffer.subarray(0, length));
    this.giveBack(buffer);
    return result;
  }
}
