import type { ByteRange } from "@covey/media";
import type { Title } from "@covey/proto";
import { copyPiece } from "../system/piece.ts";
import type { ReadOptions, ReadPath } from "./read-path.ts";

/** The bytes of many small ranges, such as a track's samples, visiting each block once where they ascend. */
export async function gather(
  readPath: ReadPath,
  title: Title,
  wanted: readonly ByteRange[],
  options: ReadOptions,
): Promise<Buffer[]> {
  const results = wanted.map(({ start, end }) => Buffer.allocUnsafe(end - start));
  // An empty range needs no block, wherever it points.
  const ranges = wanted.filter(({ start, end }) => start < end);
  const targets = results.filter(({ length }) => length > 0);
  for (let first = 0; first < ranges.length; ) {
    const last = endOfSweep(ranges, first, readPath.blockSize);
    let next = first;
    let at = ranges[first].start;
    for await (const piece of readPath.read(title, at, ranges[last].end, options)) {
      const pieceEnd = at + piece.length;
      for (; next <= last && ranges[next].start < pieceEnd; next++) {
        const { start, end } = ranges[next];
        const from = Math.max(start, at);
        copyPiece(piece, from - at, targets[next].subarray(from - start, Math.min(end, pieceEnd) - start));
        if (end > pieceEnd) break;
      }
      at = pieceEnd;
    }
    first = last + 1;
  }
  return results;
}

/** The last range that one ascending read can reach without touching a block that none of them needs. */
function endOfSweep(ranges: readonly ByteRange[], first: number, blockSize: number): number {
  let last = first;
  while (last + 1 < ranges.length) {
    const gap = ranges[last + 1].start - ranges[last].end;
    if (gap < 0 || gap >= blockSize) break;
    last++;
  }
  return last;
}
