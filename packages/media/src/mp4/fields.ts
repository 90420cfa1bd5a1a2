import { MediaError } from "./media-error.ts";

/** Reads big-endian fields in order. Reading past the end is a MediaError that names `subject`. */
export class Fields {
  readonly #bytes: Buffer;
  readonly #subject: string;
  #at = 0;

  constructor(bytes: Buffer, subject: string) {
    this.#bytes = bytes;
    this.#subject = subject;
  }

  get remaining(): number {
    return this.#bytes.length - this.#at;
  }

  /** What is left, without taking it. */
  protected get unread(): Buffer {
    return this.#bytes.subarray(this.#at);
  }

  /** Lets a table's stated length be checked before anything is allocated for it. */
  need(length: number): void {
    if (length > this.remaining) throw new MediaError("malformed", `${this.#subject} is too short for its contents`);
  }

  skip(length: number): this {
    this.#advance(length);
    return this;
  }

  bytes(length = this.remaining): Buffer {
    return this.#bytes.subarray(this.#advance(length), this.#at);
  }

  u8(): number {
    return this.#bytes[this.#advance(1)];
  }

  u16(): number {
    return this.#bytes.readUInt16BE(this.#advance(2));
  }

  u32(): number {
    return this.#bytes.readUInt32BE(this.#advance(4));
  }

  i32(): number {
    return this.#bytes.readInt32BE(this.#advance(4));
  }

  /** Exact up to 2^53, which no offset or duration of a real file reaches. */
  u64(): number {
    return this.u32() * 2 ** 32 + this.u32();
  }

  i64(): bigint {
    return this.#bytes.readBigInt64BE(this.#advance(8));
  }

  f64(): number {
    return this.#bytes.readDoubleBE(this.#advance(8));
  }

  #advance(length: number): number {
    this.need(length);
    this.#at += length;
    return this.#at - length;
  }
}
