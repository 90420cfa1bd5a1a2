/** Buffers to use again. A new one of any size costs more in page faults than filling it does. */
export class SpareBuffers {
  readonly #spare: Buffer[] = [];

  constructor(private readonly mostKept: number) {}

  /** Lends `length` bytes, with whatever they held before, until `use` has settled. */
  async lend<T>(length: number, use: (bytes: Buffer) => Promise<T>): Promise<T> {
    const last = this.#spare.pop();
    const buffer = last && last.length >= length ? last : Buffer.allocUnsafeSlow(length);
    // After a failure it is not known who still has it.
    const result = await use(buffer.subarray(0, length));
    if (this.#spare.length < this.mostKept) this.#spare.push(buffer);
    return result;
  }
}
