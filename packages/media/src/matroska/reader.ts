import { MediaError } from "../mp4/media-error.ts";
import type { ByteSource } from "../mp4/media-index.ts";
import { type Element, elementAt, MAX_ELEMENT_HEADER_BYTES } from "./ebml.ts";

const [LEAST_READ_BYTES, MOST_READ_BYTES] = [4096, 4 * 2 ** 20];

/** Each read may be a round trip, so reads grow while the file is walked in order, and are small after a jump. */
export class Reader {
  readonly size: number;
  #start = 0;
  #bytes: Buffer = Buffer.alloc(0);

  constructor(private readonly source: ByteSource) {
    this.size = source.size;
  }

  /** Short only at the end of the file. It makes no promise if the bytes are at hand, as those of most blocks are. */
  read(start: number, end: number): Buffer | Promise<Buffer> {
    const stop = Math.min(end, this.size);
    if (start >= stop) return Buffer.alloc(0);
    const isHeld = start >= this.#start && stop <= this.#start + this.#bytes.length;
    return isHeld ? this.#bytes.subarray(start - this.#start, stop - this.#start) : this.#load(start, stop);
  }

  async element(at: number): Promise<Element | undefined> {
    return elementAt(await this.read(at, at + MAX_ELEMENT_HEADER_BYTES), 0, at);
  }

  async #load(start: number, end: number): Promise<Buffer> {
    const heldBytes = this.#bytes.length;
    const isInOrder = start >= this.#start && start <= this.#start + 2 * heldBytes;
    const kept = isInOrder ? this.#bytes.subarray(start - this.#start) : Buffer.alloc(0);
    const step = Math.min(MOST_READ_BYTES, Math.max(LEAST_READ_BYTES, isInOrder ? 2 * heldBytes : 0));
    const from = start + kept.length;
    const fresh = await this.source.read(from, Math.min(this.size, Math.max(end, from + step)) - from);
    if (from + fresh.length < end) throw new MediaError("truncated", "the file shrank while it was read");
    this.#start = start;
    this.#bytes = kept.length > 0 ? Buffer.concat([kept, fresh]) : fresh;
    return this.#bytes.subarray(0, end - start);
  }
}
