import { LRUCache } from "lru-cache";
import type { Piece } from "./piece.ts";

const KEPT_BYTES = 64 * 1024 * 1024;
const OVERHEAD_BYTES = 1024;

/**
 * The bytes last asked of the server, in memory. The indexer and a member each read a file's headers, in either order,
 * and this makes that one fetch. The indexer's pieces are kept apart, since a member may come for them much later.
 */
export class PieceCache {
  /** In order, and without overlaps. */
  readonly #byTitle = new Map<string, Piece[]>();
  readonly #forMembers = this.#keeper();
  readonly #forIndexer = this.#keeper();

  /** The piece that holds a byte, or else the next one after it. */
  from(key: string, position: number): Piece | undefined {
    const pieces = this.#byTitle.get(key) ?? [];
    return pieces[indexFrom(pieces, position)];
  }

  add(key: string, piece: Piece, isForIndex: boolean): void {
    const pieces = this.#byTitle.get(key) ?? [];
    this.#byTitle.set(key, pieces);
    pieces.splice(indexFrom(pieces, piece.start), 0, piece);
    (isForIndex ? this.#forIndexer : this.#forMembers).set(piece, key);
  }

  touch(piece: Piece): void {
    if (!this.#forMembers.get(piece)) this.#forIndexer.get(piece);
  }

  delete(piece: Piece): void {
    if (!this.#forMembers.delete(piece)) this.#forIndexer.delete(piece);
  }

  #keeper(): LRUCache<Piece, string> {
    return new LRUCache<Piece, string>({
      maxSize: KEPT_BYTES,
      sizeCalculation: (_, { start, end }) => OVERHEAD_BYTES + end - start,
      dispose: (key, piece) => {
        const pieces = this.#byTitle.get(key) ?? [];
        pieces.splice(indexFrom(pieces, piece.start), 1);
        if (pieces.length === 0) this.#byTitle.delete(key);
      },
    });
  }
}

/** Of the first piece that ends after a byte. */
function indexFrom(pieces: readonly Piece[], position: number): number {
  let [low, high] = [0, pieces.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((pieces[middle] as Piece).end > position) high = middle;
    else low = middle + 1;
  }
  return low;
}
