import { bytesIn } from "@covey/library";
import type { ByteRange } from "@covey/media";
import type { Title } from "@covey/proto";
import { copyPiece, type Piece } from "../system/piece.ts";
import type { ReadOptions, ReadPath } from "./read-path.ts";

/** Copying this many bytes costs about as much as one more system call. */
const BYTES_A_CALL = 16 * 1024;
/** Used only between two waits, so one serves every reader. */
const scratch = Buffer.allocUnsafeSlow(512 * 1024);

/** The bytes of many small ranges, such as a track's samples, visiting each block once where they ascend. */
export async function gather(
  readPath: ReadPath,
  title: Title,
  wanted: readonly ByteRange[],
  options: ReadOptions,
): Promise<Buffer[]> {
  const all = Buffer.allocUnsafe(bytesIn(wanted));
  let taken = 0;
  const results = wanted.map(({ start, end }) => {
    taken += end - start;
    return all.subarray(taken - (end - start), taken);
  });
  // An empty range needs no block, wherever it points.
  const ranges = wanted.filter(({ start, end }) => start < end);
  const targets = results.filter(({ length }) => length > 0);
  for (let first = 0; first < ranges.length; ) {
    const last = endOfSweep(ranges, first, readPath.blockSize);
    let next = first;
    let at = ranges[first].start;
    const take = (found: Piece): void => {
      const piece = isReadWhole(found, last + 1 - next) ? readIntoScratch(found) : found;
      const pieceEnd = at + piece.length;
      for (; next <= last && ranges[next].start < pieceEnd; next++) {
        const { start, end } = ranges[next];
        const from = Math.max(start, at);
        copyPiece(piece, from - at, targets[next].subarray(from - start, Math.min(end, pieceEnd) - start));
        if (end > pieceEnd) break;
      }
      at = pieceEnd;
    };
    const atHand = readPath.pieceAtHand(title, at, ranges[last].end, options);
    if (atHand) take(atHand);
    else for await (const found of readPath.read(title, at, ranges[last].end, options)) take(found);
    first = last + 1;
  }
  return results;
}

function isReadWhole(piece: Piece, rangeCount: number): boolean {
  return !Buffer.isBuffer(piece) && piece.length <= Math.min(scratch.length, (rangeCount - 1) * BYTES_A_CALL);
}

function readIntoScratch(piece: Piece): Buffer {
  const bytes = scratch.subarray(0, piece.length);
  copyPiece(piece, 0, bytes);
  return bytes;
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
