import { type Candidate, type Deadline, flatDeadline } from "@covey/policy";
import { Notifier } from "@covey/runtime";
import type { ReadOptions } from "../source.ts";
import { Piece } from "./piece.ts";
import type { PieceCache } from "./piece-cache.ts";
import type { RemoteFile } from "./range-reader.ts";

/** So much is fetched ahead of a reader who does not take it. */
const MAX_AHEAD_BYTES = 4 * 1024 * 1024;
/** The indexer reads box headers a few bytes at a time, and each would cost a round trip. */
const INDEX_READ_BYTES = 64 * 1024;

/** One read under way: the pieces that it has a claim on, and the first byte that nobody has asked the server for. */
export class Reading implements Candidate {
  position: number;
  #handedOut: number;
  readonly #pieces: Piece[] = [];
  readonly #claimed = new Notifier();
  readonly #atOnce = flatDeadline("play", performance.now());

  constructor(
    readonly file: RemoteFile,
    start: number,
    private readonly end: number,
    private readonly options: ReadOptions,
    private readonly cache: PieceCache,
  ) {
    this.position = this.#handedOut = start;
  }

  get deadline(): Deadline {
    return this.options.requester?.deadline ?? this.#atOnce;
  }

  get isDone(): boolean {
    return this.#handedOut >= this.end;
  }

  get hasPieces(): boolean {
    return this.#pieces.length > 0;
  }

  get needsMore(): boolean {
    return (
      this.position < Math.min(this.end, this.#handedOut + MAX_AHEAD_BYTES) &&
      !this.options.signal?.aborted &&
      !this.#pieces.some(({ failure }) => failure)
    );
  }

  /** Moves past what has been asked for already, on anyone's behalf. */
  claimKept(): void {
    while (this.needsMore) {
      const piece = this.cache.from(this.file.key, this.position);
      if (!piece || piece.start > this.position) return;
      this.cache.touch(piece);
      this.#claim(piece);
    }
  }

  /** The next piece to fetch, of about `bytes`. */
  claimNew(bytes: number): Piece {
    const { file, position } = this;
    const { isForIndex = false } = this.options;
    const wanted = isForIndex ? Math.max(this.end, position + INDEX_READ_BYTES) : this.end;
    const limit = Math.min(wanted, file.sizeBytes, this.cache.from(file.key, position)?.start ?? wanted);
    // A small remainder is not worth a request of its own.
    const piece = new Piece(position, limit - position < 1.05 * bytes ? limit : position + bytes);
    this.cache.add(file.key, piece, isForIndex);
    this.#claim(piece);
    return piece;
  }

  async next(): Promise<Buffer> {
    const { signal } = this.options;
    for (;;) {
      signal?.throwIfAborted();
      const [piece] = this.#pieces;
      if (piece) {
        const bytes = await piece.take(this.#handedOut, this.end, signal);
        this.#handedOut += bytes.length;
        if (this.#handedOut === piece.end) this.#pieces.shift();
        return bytes;
      }
      await this.#claimed.next(signal);
    }
  }

  #claim(piece: Piece): void {
    this.#pieces.push(piece);
    this.position = piece.end;
    this.#claimed.notify();
  }
}
