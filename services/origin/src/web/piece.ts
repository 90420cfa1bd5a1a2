import { Notifier } from "@covey/runtime";

/** The bytes of one range request, which any number of readers follow as they arrive. */
export class Piece {
  failure: Error | undefined;
  #filled = 0;
  readonly #bytes: Buffer;
  readonly #grew = new Notifier();

  constructor(
    readonly start: number,
    readonly end: number,
  ) {
    this.#bytes = Buffer.allocUnsafeSlow(end - start);
  }

  append(chunk: Buffer): void {
    this.#filled += chunk.copy(this.#bytes, this.#filled);
    this.#grew.notify();
  }

  fail(error: Error): void {
    this.failure = error;
    this.#grew.notify();
  }

  /** Whatever has come of the title's bytes from `from` up to `to`, as soon as there is any. */
  async take(from: number, to: number, signal?: AbortSignal): Promise<Buffer> {
    while (this.start + this.#filled <= from) {
      if (this.failure) throw this.failure;
      await this.#grew.next(signal);
      signal?.throwIfAborted();
    }
    return this.#bytes.subarray(from - this.start, Math.min(this.#filled, to - this.start));
  }
}
