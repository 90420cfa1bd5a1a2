import { createHash } from "node:crypto";

const HASH_BYTES = 20;
/** Odd, so that no byte's part in the sum is ever shifted out. Both ends of a link must agree on it. */
const BASE = 0x01000193;

/** Equal hashes are taken for equal bytes. */
export function strongHash(...pieces: Buffer[]): Buffer {
  return pieces
    .reduce((hash, bytes) => hash.update(bytes), createHash("sha256"))
    .digest()
    .subarray(0, HASH_BYTES);
}

/** Rabin and Karp's. It only says where a strong hash is worth trying. `before` is that of the bytes just before. */
export function rollingChecksum(bytes: Buffer, before = 0): number {
  let sum = before | 0;
  for (let i = 0; i < bytes.length; i++) sum = (Math.imul(sum, BASE) + bytes[i]) | 0;
  return sum >>> 0;
}

/** Finds pieces of one length at any offset, by their rolling checksums. */
export class RollingSearch {
  readonly #sums: ReadonlySet<number>;
  /** Rules out nearly every offset without a look in the set. */
  readonly #filter = new Uint8Array(1 << 18);
  readonly #outgoing: number;

  constructor(
    sums: Iterable<number>,
    private readonly length: number,
  ) {
    this.#sums = new Set(sums);
    for (const sum of this.#sums) this.#filter[Math.imul(sum, BASE) >>> 14] = 1;
    let power = 1;
    for (let i = 0; i < length; i++) power = Math.imul(power, BASE);
    this.#outgoing = power;
  }

  /** The first offset at or after `from` at which one of the checksums is met. */
  find(bytes: Buffer, from: number): { offset: number; sum: number } | undefined {
    const [filter, outgoing, length] = [this.#filter, this.#outgoing, this.length];
    const last = bytes.length - length;
    if (from > last) return undefined;
    let sum = rollingChecksum(bytes.subarray(from, from + length)) | 0;
    for (let offset = from; ; offset++) {
      const grown = Math.imul(sum, BASE);
      if (filter[grown >>> 14] === 1 && this.#sums.has(sum >>> 0)) return { offset, sum: sum >>> 0 };
      if (offset === last) return undefined;
      sum = (grown + bytes[offset + length] - Math.imul(bytes[offset], outgoing)) | 0;
    }
  }
}
