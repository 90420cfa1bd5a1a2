import { fstatSync, readSync } from "node:fs";
import { constants } from "node:os";
import type { ByteRange } from "@covey/media";
import type * as Koffi from "koffi";

/** The ranges of one call lie within so many bytes, which stay in the processor's cache between reading and sending. */
export const WINDOW_BYTES = 256 * 1024;
/** IOV_MAX. */
export const MAX_RANGES = 1024;
/** A file is mapped once this much has been read from it while it was open. Mapping costs as much as reading it once. */
const HOT_BYTES = 4 * 1024 * 1024;
/** These are pages of the page cache, though they show in the process's resident size. */
const MAX_MAPPED_BYTES = 256 * 1024 * 1024;
const [PROT_READ, MAP_SHARED_POPULATE] = [1, 0x8001];

interface OpenFile {
  readBytes: number;
  mapping?: { address: number; length: number };
}

/**
 * Sends many short ranges of a file, such as one track's share of an interleaved film, in one call. That copies them,
 * and still costs a third of a `sendfile` for each. Only the kernel reads a mapping, so a file cut short is an error
 * and not a signal.
 */
export class RangeWriter {
  readonly #files = new Map<number, OpenFile>();
  #mappedBytes = 0;
  readonly #window = Buffer.allocUnsafeSlow(WINDOW_BYTES);
  readonly #windowAddress: number;
  /** Each `iovec` is two 64-bit numbers. */
  readonly #vectors = new Uint32Array(4 * MAX_RANGES);
  readonly #writev: (socket: number, vectors: Uint32Array, count: number) => number;
  readonly #mmap: (...args: number[]) => number;
  readonly #munmap: (address: number, length: number) => number;

  constructor(private readonly koffi: typeof Koffi) {
    const libc = koffi.load(null);
    this.#writev = libc.func("long writev(int, void *, int)");
    this.#mmap = libc.func("intptr_t mmap(intptr_t, size_t, int, int, int, long)");
    this.#munmap = libc.func("int munmap(intptr_t, size_t)");
    this.#windowAddress = Number(koffi.address(this.#window));
  }

  /** As `sendFile`, for ranges that ascend. */
  send(socket: number, file: number, ranges: readonly ByteRange[]): number | undefined {
    const base = this.#addressOf(file, ranges[0].start, ranges[ranges.length - 1].end);
    if (base === undefined) return undefined;
    const vectors = this.#vectors;
    for (let i = 0; i < ranges.length; i++) {
      const { start, end } = ranges[i];
      vectors[4 * i] = base + start;
      vectors[4 * i + 1] = (base + start) / 2 ** 32;
      vectors[4 * i + 2] = end - start;
    }
    const sent = this.#writev(socket, vectors, ranges.length);
    if (sent > 0) return sent;
    return this.koffi.errno() === constants.errno.EAGAIN ? 0 : undefined;
  }

  /** To be called before a file that has been sent from is closed. */
  release(file: number): void {
    const mapping = this.#files.get(file)?.mapping;
    this.#files.delete(file);
    if (!mapping) return;
    this.#munmap(mapping.address, mapping.length);
    this.#mappedBytes -= mapping.length;
  }

  /** Brings part of a file into memory, and says where its byte 0 would then lie. */
  #addressOf(file: number, start: number, end: number): number | undefined {
    let known = this.#files.get(file);
    if (!known) {
      known = { readBytes: 0 };
      this.#files.set(file, known);
    }
    if (known.readBytes > HOT_BYTES) this.#map(file, known);
    if (known.mapping) return end <= known.mapping.length ? known.mapping.address : undefined;
    known.readBytes += end - start;
    const isWhole = readSync(file, this.#window, 0, end - start, start) === end - start;
    return isWhole ? this.#windowAddress - start : undefined;
  }

  #map(file: number, known: OpenFile): void {
    known.readBytes = 0;
    const { size: length } = fstatSync(file);
    const address =
      this.#mappedBytes + length <= MAX_MAPPED_BYTES ? this.#mmap(0, length, PROT_READ, MAP_SHARED_POPULATE, file, 0) : -1;
    if (address === -1) return;
    known.mapping = { address, length };
    this.#mappedBytes += length;
  }
}
