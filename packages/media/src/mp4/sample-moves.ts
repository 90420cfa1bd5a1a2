import type { ByteRange, MediaIndex, Track } from "./media-index.ts";

/** Bytes of one file that seem to lie in another, from `from` on. */
export interface Move extends ByteRange {
  from: number;
}

/** So many equal sizes in a row are taken for the same samples. */
const RUN = 12;
/** Each costs a pass over a track, so a track that was cut in more places is only partly found. */
const MOST_SEARCHES = 64;

/**
 * Where a file's samples were before it was remuxed, in ascending order. It goes by their sizes alone, which follows
 * them through a new interleaving, a trim, and tracks added or removed, but proves nothing about their bytes.
 */
export function sampleMoves(before: MediaIndex, after: MediaIndex): Move[] {
  const moves = after.tracks.flatMap((track) =>
    before.tracks
      .filter(({ kind }) => kind === track.kind)
      .map((old) => movesOf(old, track))
      .reduce<Move[]>((best, moves) => (moves.length > best.length ? moves : best), []),
  );
  const joined: Move[] = [];
  for (const move of moves.sort((a, b) => a.start - b.start)) {
    const last = joined.at(-1);
    if (last?.end === move.start && last.from - last.start === move.from - move.start) last.end = move.end;
    else if (move.start >= (last?.end ?? 0)) joined.push(move);
  }
  return joined;
}

function movesOf({ samples: old }: Track, { samples }: Track): Move[] {
  const isSameRun = (sample: number, oldSample: number): boolean => {
    for (let i = 0; i < RUN && sample + i < samples.count; i++)
      if (samples.sizes[sample + i] !== old.sizes[oldSample + i]) return false;
    return true;
  };
  const moves: Move[] = [];
  let [lag, searches] = [0, 0];
  for (let sample = 0; sample < samples.count; sample++) {
    const size = samples.sizes[sample];
    if (size !== old.sizes[sample + lag]) {
      if (++searches > MOST_SEARCHES) break;
      const found = old.sizes.findIndex((_, oldSample) => isSameRun(sample, oldSample));
      if (found < 0) continue;
      lag = found - sample;
    }
    const start = samples.offsets[sample];
    if (size > 0) moves.push({ start, end: start + size, from: old.offsets[sample + lag] });
  }
  return moves;
}
