import type { PacketRun } from "@covey/media";

export type Packets = Pick<PacketRun, "bytes" | "offsets">;

export const [SOL_UDP, UDP_SEGMENT] = [17, 103];
const MAX_MESSAGES = 128;
/** The kernel takes 64 KiB at most. */
const MAX_SEGMENTS = 44;
/** Where the fields of a `mmsghdr` are, and its size, in 32-bit words. */
const [NAME, NAME_LENGTH, VECTOR, VECTOR_LENGTH, CONTROL, CONTROL_LENGTH, MESSAGE_WORDS] = [0, 2, 4, 6, 8, 10, 16];
/** The same for what each points to: an `iovec`, and then a `cmsghdr` that holds a segment size. */
const [BASE, LENGTH, HEADER, SEGMENT_SIZE, EXTRA_WORDS] = [0, 2, 4, 8, 10];
/** CMSG_LEN and CMSG_SPACE of a 16-bit number. */
const [CONTROL_BYTES, CONTROL_SPACE] = [18, 24];

/**
 * The argument of sendmmsg(2), filled in anew for each call. The segment size goes with each message and not on the
 * socket, because there it would also stop single datagrams on any route that cannot segment, such as a VPN's.
 */
export class Datagrams {
  readonly messages = new Uint32Array(MAX_MESSAGES * MESSAGE_WORDS);
  /** The packet after each message's last. */
  readonly ends = new Uint32Array(MAX_MESSAGES);
  readonly #extras = new Uint32Array(MAX_MESSAGES * EXTRA_WORDS);
  readonly #pointers = new WeakMap<Buffer, number>();

  constructor(private readonly pointerTo: (bytes: ArrayBufferView) => number) {
    const extras = pointerTo(this.#extras);
    for (let i = 0; i < MAX_MESSAGES; i++) {
      setPointer(this.messages, i * MESSAGE_WORDS + VECTOR, extras + 4 * i * EXTRA_WORDS);
      this.messages[i * MESSAGE_WORDS + VECTOR_LENGTH] = 1;
      setPointer(this.messages, i * MESSAGE_WORDS + CONTROL, extras + 4 * (i * EXTRA_WORDS + HEADER));
      this.#extras.set([CONTROL_BYTES, 0, SOL_UDP, UDP_SEGMENT], i * EXTRA_WORDS + HEADER);
    }
  }

  /** Returns how many messages it has made. */
  fill({ bytes, offsets }: Packets, from: number, to: number, address: Buffer, isSegmenting: boolean): number {
    const { messages } = this;
    const base = this.#pointerOf(bytes);
    const name = this.#pointerOf(address);
    let count = 0;
    for (let first = from; first < to && count < MAX_MESSAGES; count++) {
      const size = offsets[first + 1] - offsets[first];
      const limit = isSegmenting ? Math.min(to, first + MAX_SEGMENTS) : 0;
      // The kernel cuts a message at the size of its first packet, so only its last may be shorter, and none longer.
      let end = first + 1;
      while (end < limit && offsets[end] - offsets[end - 1] === size && offsets[end + 1] - offsets[end] <= size) end++;

      setPointer(messages, count * MESSAGE_WORDS + NAME, name);
      messages[count * MESSAGE_WORDS + NAME_LENGTH] = address.length;
      messages[count * MESSAGE_WORDS + CONTROL_LENGTH] = end > first + 1 ? CONTROL_SPACE : 0;
      setPointer(this.#extras, count * EXTRA_WORDS + BASE, base + offsets[first]);
      this.#extras[count * EXTRA_WORDS + LENGTH] = offsets[end] - offsets[first];
      this.#extras[count * EXTRA_WORDS + SEGMENT_SIZE] = size;
      this.ends[count] = first = end;
    }
    return count;
  }

  #pointerOf(bytes: Buffer): number {
    let pointer = this.#pointers.get(bytes);
    if (pointer === undefined) {
      // Asking for a small buffer's memory moves it off the heap, where it then stays put.
      pointer = this.pointerTo(new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length));
      this.#pointers.set(bytes, pointer);
    }
    return pointer;
  }
}

function setPointer(words: Uint32Array, at: number, pointer: number): void {
  words[at] = pointer;
  words[at + 1] = pointer / 2 ** 32;
}
