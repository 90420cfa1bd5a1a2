import { Fields } from "./fields.ts";
import { checkLimit, type LIMITS } from "./limits.ts";
import { MediaError } from "./media-error.ts";

// Whole numbers take seven bits a byte, lowest first. Division stands in for shifts, which stop at 32 bits.

export class VarintWriter {
  #bytes: Buffer;
  #length = 0;

  constructor(expectedBytes = 4096) {
    this.#bytes = Buffer.allocUnsafe(expectedBytes);
  }

  get written(): Buffer {
    return this.#bytes.subarray(0, this.#length);
  }

  unsigned(value: number): void {
    this.#makeRoom(8);
    for (; value >= 128; value = Math.floor(value / 128)) this.#bytes[this.#length++] = 128 + (value % 128);
    this.#bytes[this.#length++] = value;
  }

  signed(value: number): void {
    this.unsigned(value < 0 ? -2 * value - 1 : 2 * value);
  }

  f64(value: number): void {
    this.#makeRoom(8);
    this.#length = this.#bytes.writeDoubleBE(value, this.#length);
  }

  blob(bytes: Uint8Array): void {
    this.unsigned(bytes.length);
    this.raw(bytes);
  }

  raw(bytes: Uint8Array): void {
    this.#makeRoom(bytes.length);
    this.#bytes.set(bytes, this.#length);
    this.#length += bytes.length;
  }

  text(text: string): void {
    this.blob(Buffer.from(text));
  }

  list<T>(items: readonly T[], write: (item: T) => void): void {
    this.unsigned(items.length);
    for (const item of items) write(item);
  }

  #makeRoom(length: number): void {
    const needed = this.#length + length;
    if (needed > this.#bytes.length) this.#bytes = Buffer.concat([this.written], 2 * needed);
  }
}

const scratch = new Float64Array(4096);

export function toSigned(value: number): number {
  if (value < 2 ** 31) return (value >> 1) ^ -(value & 1);
  return value % 2 === 0 ? value / 2 : -(value + 1) / 2;
}

export class VarintReader extends Fields {
  unsigned(): number {
    let value = 0;
    for (let scale = 1; scale < 2 ** 56; scale *= 128) {
      const byte = this.u8();
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
    throw new MediaError("malformed", "the stored index has a number of more than 56 bits");
  }

  signed(): number {
    return toSigned(this.unsigned());
  }

  /** So many unsigned numbers, which are good until the next call on any reader. A film's index has millions. */
  column(count: number): Float64Array {
    const values = count <= scratch.length ? scratch.subarray(0, count) : new Float64Array(count);
    const bytes = this.unread;
    const catchUp = (to: number): this => this.skip(to - (bytes.length - this.remaining));
    let at = 0;
    for (let i = 0; i < count; i++) {
      // Up to four bytes fit a small integer. The rest, and the end of the input, are left to `unsigned`.
      let value = 0;
      let length = 0;
      let byte = 128;
      for (; byte >= 128 && length < 4 && at + length < bytes.length; length++) {
        byte = bytes[at + length];
        value |= (byte & 127) << (7 * length);
      }
      if (byte < 128) at += length;
      else {
        value = catchUp(at).unsigned();
        at = bytes.length - this.remaining;
      }
      values[i] = value;
    }
    catchUp(at);
    return values;
  }

  /** A view of the input, not a copy. */
  blob(): Buffer {
    return this.bytes(this.unsigned());
  }

  text(): string {
    return this.blob().toString();
  }

  list<T>(read: () => T, limit: keyof typeof LIMITS): T[] {
    const length = this.unsigned();
    checkLimit(limit, length);
    this.need(length);
    return Array.from({ length }, read);
  }
}
