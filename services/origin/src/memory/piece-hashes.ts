import { createCipheriv } from "node:crypto";

const LEAST_PIECE_BYTES = 64 * 1024;
const MAX_PIECES = 65_536;
const RECORD_BYTES = 4 + 16;
const NONCE = Buffer.alloc(12);

export interface Range {
  start: number;
  end: number;
}

/**
 * The hashes of those pieces of one version that have been read. They are AES-GMAC tags, which cost a third of what
 * SHA-256 does. Neither the key nor any tag leaves the data folder, so nobody can make two pieces that share a tag.
 */
export class PieceHashes {
  readonly #hashes = new Map<number, string>();
  readonly #pieceBytes: number;
  readonly #unsaved: Buffer[] = [];

  /** `saved` is all that `takeUnsaved` has given for this version, end to end. */
  constructor(
    private readonly key: Buffer,
    private readonly sizeBytes: number,
    saved: Buffer = Buffer.alloc(0),
  ) {
    this.#pieceBytes = Math.max(LEAST_PIECE_BYTES, 2 ** Math.ceil(Math.log2(sizeBytes / MAX_PIECES)));
    for (let at = 0; at + RECORD_BYTES <= saved.length; at += RECORD_BYTES) {
      const start = saved.readUInt32BE(at) * this.#pieceBytes;
      if (start < sizeBytes) this.#hashes.set(start, saved.toString("latin1", at + 4, at + RECORD_BYTES));
    }
  }

  get count(): number {
    return this.#hashes.size;
  }

  get isWhole(): boolean {
    return this.count === Math.ceil(this.sizeBytes / this.#pieceBytes);
  }

  /** What must be read so that every piece that a range touches can be hashed. */
  widen({ start, end }: Range): Range {
    const [first, last] = [this.#pieceAt(start), this.#pieceAt(end - 1)];
    return {
      start: this.#hashes.has(first.start) ? start : first.start,
      end: this.#hashes.has(last.start) ? end : last.end,
    };
  }

  /** Hashes the pieces that lie wholly in some bytes and have no hash yet. */
  add(position: number, bytes: Buffer): void {
    for (const [start, piece] of this.#piecesIn(position, bytes)) {
      if (this.#hashes.has(start)) continue;
      const record = Buffer.allocUnsafe(RECORD_BYTES);
      record.writeUInt32BE(start / this.#pieceBytes);
      this.#hash(piece).copy(record, 4);
      this.#hashes.set(start, record.toString("latin1", 4));
      this.#unsaved.push(record);
    }
  }

  /** The hashed pieces in order, with neighbours joined up to a length. */
  runs(mostBytes: number): Range[] {
    const runs: Range[] = [];
    for (const start of Float64Array.from(this.#hashes.keys()).sort()) {
      const [last, piece] = [runs.at(-1), this.#pieceAt(start)];
      if (last?.end === start && piece.end - last.start <= mostBytes) last.end = piece.end;
      else runs.push(piece);
    }
    return runs;
  }

  /** Whether the bytes of one of the runs are as they were. */
  matches(position: number, bytes: Buffer): boolean {
    return [...this.#piecesIn(position, bytes)].every(
      ([start, piece]) => this.#hashes.get(start) === this.#hash(piece).toString("latin1"),
    );
  }

  takeUnsaved(): Buffer {
    return Buffer.concat(this.#unsaved.splice(0));
  }

  #pieceAt(position: number): Range {
    const start = position - (position % this.#pieceBytes);
    return { start, end: Math.min(start + this.#pieceBytes, this.sizeBytes) };
  }

  *#piecesIn(position: number, bytes: Buffer): Generator<[start: number, piece: Buffer]> {
    for (let at = position; at < position + bytes.length; ) {
      const { start, end } = this.#pieceAt(at);
      if (start >= position && end <= position + bytes.length)
        yield [start, bytes.subarray(start - position, end - position)];
      at = end;
    }
  }

  #hash(piece: Buffer): Buffer {
    const cipher = createCipheriv("aes-128-gcm", this.key, NONCE).setAAD(piece);
    cipher.final();
    return cipher.getAuthTag();
  }
}
