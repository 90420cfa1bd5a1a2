import { MediaError } from "../mp4/media-error.ts";

/** Reads a codec's set-up, the highest bit first. */
export class Bits {
  readonly #bytes: Buffer;
  #at = 0;

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
  }

  get remaining(): number {
    return 8 * this.#bytes.length - this.#at;
  }

  skip(count: number): void {
    if (count > this.remaining) throw new MediaError("malformed", "its set-up is missing or cut short");
    this.#at += count;
  }

  read(count: number): number {
    this.skip(count);
    let value = 0;
    for (let at = this.#at - count; at < this.#at; at++)
      value = 2 * value + ((this.#bytes[at >> 3] >> (7 - (at % 8))) & 1);
    return value;
  }
}
