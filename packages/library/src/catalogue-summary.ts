import { Comparison } from "@covey/proto";

/** Buckets are numbered as in a heap: the root holds every hash, and each bucket's parts share six more leading bits. */
export const ROOT = 1;
const BITS = 6;
const PARTS = 2 ** BITS;
/** Deeper buckets would have numbers that a double cannot hold. */
const MAX_DEPTH = 8;
const HASH_BYTES = 8;

/** How a watcher's catalogue differs from ours. */
export interface Difference {
  /** Hashes that only we have. */
  missing: bigint[];
  /** Hashes that only the watcher has. */
  stale: bigint[];
  /** Buckets that differ, and of which the watcher has told no more. */
  differing: number[];
}

/** The hashes of a catalogue's titles as a tree of buckets, by which two catalogues find where they differ. */
export class Summary {
  readonly #hashes: BigUint64Array;
  /** The exclusive or of the hashes before each place. */
  readonly #running: BigUint64Array;

  constructor(hashes: readonly bigint[]) {
    this.#hashes = new BigUint64Array(hashes).sort();
    this.#running = new BigUint64Array(hashes.length + 1);
    for (let i = 0; i < hashes.length; i++) this.#running[i + 1] = this.#running[i] ^ this.#hashes[i];
  }

  hashesIn(bucket: number): BigUint64Array {
    return this.#hashes.subarray(...this.#placesOf(bucket));
  }

  /** Tells of each bucket by its hashes if they are few, and otherwise by the digests of its parts. */
  describe(buckets: Iterable<number>): Comparison {
    const comparison = Comparison.create({ digest: packHashes([this.#digestOf(ROOT)]) });
    for (const number of buckets) {
      const hashes = this.hashesIn(number);
      const isSplit = hashes.length > PARTS && depthOf(number) < MAX_DEPTH;
      const values = isSplit ? partsOf(number).map((part) => this.#digestOf(part)) : hashes;
      comparison.buckets.push({ number, isSplit, hashes: packHashes(values) });
    }
    return comparison;
  }

  /** It walks down from the root, so a bucket whose number makes no sense is never looked at. */
  compare({ digest, buckets }: Comparison): Difference {
    const told = new Map(buckets.map((bucket) => [bucket.number, bucket]));
    const difference: Difference = { missing: [], stale: [], differing: [] };
    const visit = (number: number, theirDigest: bigint | undefined): void => {
      if (theirDigest === this.#digestOf(number)) return;
      const bucket = told.get(number);
      const values = bucket ? unpackHashes(bucket.hashes) : [];
      if (!bucket || (bucket.isSplit && (values.length !== PARTS || depthOf(number) >= MAX_DEPTH))) {
        difference.differing.push(number);
      } else if (bucket.isSplit) {
        for (const [i, part] of partsOf(number).entries()) visit(part, values[i]);
      } else {
        const theirs = new Set(values);
        for (const hash of this.hashesIn(number)) if (!theirs.delete(hash)) difference.missing.push(hash);
        for (const hash of theirs) difference.stale.push(hash);
      }
    };
    visit(ROOT, unpackHashes(digest)[0]);
    return difference;
  }

  #digestOf(bucket: number): bigint {
    const [start, end] = this.#placesOf(bucket);
    return this.#running[start] ^ this.#running[end];
  }

  #placesOf(bucket: number): [start: number, end: number] {
    const depth = depthOf(bucket);
    const [prefix, shift] = [BigInt(bucket - PARTS ** depth), BigInt(64 - BITS * depth)];
    return [this.#placeOf(prefix << shift), this.#placeOf((prefix + 1n) << shift)];
  }

  #placeOf(hash: bigint): number {
    let [low, high] = [0, this.#hashes.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.#hashes[middle] < hash) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

export function packHashes(hashes: ArrayLike<bigint>): Buffer {
  const bytes = Buffer.alloc(HASH_BYTES * hashes.length);
  for (let i = 0; i < hashes.length; i++) bytes.writeBigUInt64BE(hashes[i], HASH_BYTES * i);
  return bytes;
}

export function unpackHashes(bytes: Buffer): bigint[] {
  return Array.from({ length: Math.floor(bytes.length / HASH_BYTES) }, (_, i) => bytes.readBigUInt64BE(HASH_BYTES * i));
}

function depthOf(bucket: number): number {
  return Math.floor((bucket.toString(2).length - 1) / BITS);
}

function partsOf(bucket: number): number[] {
  return Array.from({ length: PARTS }, (_, i) => PARTS * bucket + i);
}
