import { spanOf } from "@covey/library";
import type { ByteRange, Move } from "@covey/media";
import { Holding } from "@covey/proto";
import { Gaps } from "@covey/uplink";
import { Donor } from "./donor.ts";

/** Samples this near in the old file are read together. */
const NEAR_BYTES = 256 * 1024;
/** Tracks are seldom interleaved more coarsely than this. */
const INTERLEAVE_BYTES = 4 * 1024 * 1024;

const sourceOf = ({ start, end, from }: Move): ByteRange => ({ start: from, end: from + end - start });

/** A donor's samples, laid out as the wanted title has them. After a remux no long run of bytes is where it was. */
export class Remuxed extends Donor {
  constructor(
    private readonly old: Donor,
    sizeBytes: number,
    private readonly moves: readonly Move[],
  ) {
    const held = Gaps.of(moves.filter((move) => old.holdsAll(sourceOf(move))));
    const holding = Holding.create({ ranges: held.all.flatMap(({ start, end }) => [start, end]) });
    super({ ...old.title, sizeBytes }, old.likeness, [{ holding, read: (range, into) => this.#assemble(range, into) }]);
  }

  override sourceOf(range: ByteRange): ByteRange {
    return spanOf(this.#movesIn(range).map(sourceOf));
  }

  override spentBy(range: ByteRange): ByteRange {
    const { start, end } = this.sourceOf(range);
    return {
      start: Math.max(0, start - INTERLEAVE_BYTES),
      end: Math.min(end, start + INTERLEAVE_BYTES) - INTERLEAVE_BYTES,
    };
  }

  async #assemble(range: ByteRange, into: Buffer): Promise<void> {
    const moves = this.#movesIn(range);
    const near = Gaps.of(moves.map(sourceOf).map(({ start, end }) => ({ start, end: end + NEAR_BYTES })));
    for (const { start, end } of near.all) {
      const bytes = await this.old.read({ start, end: end - NEAR_BYTES });
      for (const move of moves.filter(({ from }) => start <= from && from < end))
        bytes.copy(into, move.start - range.start, move.from - start, sourceOf(move).end - start);
    }
  }

  /** Cut to the range. */
  #movesIn({ start, end }: ByteRange): Move[] {
    let [first, high] = [0, this.moves.length];
    while (first < high) {
      const middle = (first + high) >>> 1;
      if (this.moves[middle].end <= start) first = middle + 1;
      else high = middle;
    }
    const moves: Move[] = [];
    for (let i = first; this.moves[i]?.start < end; i++) {
      const move = this.moves[i];
      const skipped = Math.max(0, start - move.start);
      moves.push({ start: move.start + skipped, end: Math.min(end, move.end), from: move.from + skipped });
    }
    return moves;
  }
}
