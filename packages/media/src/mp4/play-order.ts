import { leadTrack } from "./frames.ts";
import type { MediaIndex } from "./media-index.ts";
import { decodeSeconds } from "./timeline.ts";

/**
 * Every block number once: the header's blocks, then by the time each is first needed, then the rest. `opening` is
 * the place of the first frame's block.
 */
export function playOrder(
  index: MediaIndex,
  sizeBytes: number,
  blockSize: number,
): { blocks: Uint32Array; opening: number } {
  const neededAt = firstNeeds(index, sizeBytes, blockSize);
  const blocks = Uint32Array.from(neededAt.keys()).sort((a, b) =>
    neededAt[a] === neededAt[b] ? a - b : neededAt[a] - neededAt[b],
  );
  return { blocks, opening: Math.max(0, blocks.indexOf(Math.floor(leadTrack(index).samples.offsets[0] / blockSize))) };
}

/** When each block is first needed, in seconds: -Infinity for a header's, and Infinity for one that never is. */
export function firstNeeds(index: MediaIndex, sizeBytes: number, blockSize: number): Float64Array {
  const neededAt = new Float64Array(Math.ceil(sizeBytes / blockSize)).fill(Number.POSITIVE_INFINITY);
  const need = (start: number, end: number, seconds: number) => {
    for (let block = Math.floor(start / blockSize); block * blockSize < end; block++) {
      if (seconds < neededAt[block]) neededAt[block] = seconds;
    }
  };

  for (const { start, end } of index.headerRanges) need(start, end, Number.NEGATIVE_INFINITY);
  for (const track of index.tracks) {
    const { count, offsets, sizes } = track.samples;
    for (let i = 0; i < count; i++) if (sizes[i] > 0) need(offsets[i], offsets[i] + sizes[i], decodeSeconds(track, i));
  }
  return neededAt;
}
