import type { Track } from "../mp4/media-index.ts";
import { decodeSeconds } from "../mp4/timeline.ts";

/** Members of different releases must cut a title alike, so a change here needs new segment URLs and a new index format. */
const SEGMENT_SECONDS = 4;
/** What each sample adds to a `moof`, and what the rest of a segment's boxes come to. */
const [SAMPLE_BYTES, SEGMENT_BYTES] = [16, 108];

/** How a track is cut into segments: all that its playlists need to know of its samples. */
export interface Cuts {
  /** The first sample of each segment, and then the sample count. */
  starts: number[];
  /** The decode time of each of those. */
  startTicks: number[];
  peakBitsPerSecond: number;
  /** Ticks added to each composition offset, so that none is negative. */
  compositionShift: number;
}

export function cutsOf(track: Track): Cuts {
  const { decodeTimes, compositionOffsets } = track.samples;
  const starts = segmentStarts(track);
  const startTicks = starts.map((sample) => decodeTimes[sample]);
  return {
    starts,
    startTicks,
    peakBitsPerSecond: peakOf(track, starts, segmentSeconds(startTicks, track.timescale)),
    compositionShift: compositionOffsets.reduce((most, offset) => Math.max(most, -offset), 0),
  };
}

/** The length of each segment. */
export function segmentSeconds(startTicks: readonly number[], timescale: number): number[] {
  return startTicks.slice(1).map((ticks, segment) => (ticks - startTicks[segment]) / timescale);
}

export function targetSeconds(lengths: readonly number[]): number {
  return lengths.reduce((most, seconds) => Math.max(most, Math.round(seconds)), 1);
}

/** At the first key frame of each four seconds of the film, which keeps the tracks' segments close together. */
function segmentStarts(track: Track): number[] {
  const { count, keys, sizes, decodeTimes, compositionOffsets } = track.samples;
  const changes = new Set(track.entryRuns.map((run) => run.firstSample));
  const slotOf = (sample: number): number =>
    Math.floor(
      Math.max(0, decodeSeconds(track, sample) + compositionOffsets[sample] / track.timescale + 0.001) /
        SEGMENT_SECONDS,
    );
  const starts = [0];
  let slot = slotOf(0);
  for (let sample = 1; sample < count; sample++) {
    const isDue =
      keys[sample] && sizes[sample] > 0 && slotOf(sample) > slot && decodeTimes[sample] < decodeTimes[count];
    if (!isDue && !(changes.size > 1 && changes.has(sample))) continue;
    starts.push(sample);
    slot = slotOf(sample);
  }
  return [...starts, count];
}

/** A segment under half the target length is spread over that half, as the RFC's definition has it. */
function peakOf({ samples: { sizes } }: Track, starts: readonly number[], lengths: readonly number[]): number {
  const leastSeconds = lengths.length > 1 ? targetSeconds(lengths) / 2 : 0.01;
  return lengths.reduce((peak, seconds, segment) => {
    let bytes = SEGMENT_BYTES;
    for (let sample = starts[segment]; sample < starts[segment + 1]; sample++) bytes += sizes[sample] + SAMPLE_BYTES;
    return Math.max(peak, (8 * bytes) / Math.max(leastSeconds, seconds));
  }, 0);
}
