import { leadTrack } from "./frames.ts";
import type { MediaIndex, Track } from "./media-index.ts";
import { secondsOf } from "./timeline.ts";

/**
 * Every block number once: the header's blocks, then by the time each is first needed, then the rest. `opening` is
 * the place of the first frame's block.
 */
export interface BlockOrder {
  blocks: Uint32Array;
  opening: number;
}

export function playOrder(index: MediaIndex, sizeBytes: number, blockSize: number): BlockOrder {
  return needsOf(index, sizeBytes, blockSize).order(leadTrack(index).samples.offsets[0]);
}

/** When each block is first needed, in seconds: -Infinity for a header's, and Infinity for one that never is. */
export function firstNeeds(index: MediaIndex, sizeBytes: number, blockSize: number): Float64Array {
  return needsOf(index, sizeBytes, blockSize).neededAt;
}

function needsOf(index: MediaIndex, sizeBytes: number, blockSize: number): BlockNeeds {
  const needs = new BlockNeeds(index, sizeBytes, blockSize);
  for (const track of index.tracks) needs.add(track);
  return needs;
}

/** Works out when blocks are first needed, a track or a page at a time. */
export class BlockNeeds {
  readonly neededAt: Float64Array;

  constructor(
    { headerRanges }: Pick<MediaIndex, "headerRanges">,
    sizeBytes: number,
    private readonly blockSize: number,
  ) {
    this.neededAt = new Float64Array(Math.ceil(sizeBytes / blockSize)).fill(Number.POSITIVE_INFINITY);
    for (const { start, end } of headerRanges) this.#need(start, end, Number.NEGATIVE_INFINITY);
  }

  add(track: Track): void {
    const { count, offsets, sizes, decodeTimes } = track.samples;
    // Times only rise, so a sample that lies within the block of the one before it changes nothing.
    let [blockStart, blockEnd] = [0, 0];
    for (let i = 0; i < count; i++) {
      const end = offsets[i] + sizes[i];
      if (sizes[i] === 0 || (offsets[i] >= blockStart && end <= blockEnd)) continue;
      this.#need(offsets[i], end, secondsOf(track, decodeTimes[i]));
      blockEnd = Math.ceil(end / this.blockSize) * this.blockSize;
      blockStart = blockEnd - this.blockSize;
    }
  }

  order(firstFrameOffset: number): BlockOrder {
    const { neededAt, blockSize } = this;
    const blocks = Uint32Array.from(neededAt.keys()).sort((a, b) =>
      neededAt[a] === neededAt[b] ? a - b : neededAt[a] - neededAt[b],
    );
    return { blocks, opening: Math.max(0, blocks.indexOf(Math.floor(firstFrameOffset / blockSize))) };
  }

  #need(start: number, end: number, seconds: number): void {
    const { neededAt, blockSize } = this;
    for (let block = Math.floor(start / blockSize); block * blockSize < end && block < neededAt.length; block++) {
      if (seconds < neededAt[block]) neededAt[block] = seconds;
    }
  }
}
