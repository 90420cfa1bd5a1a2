import { type ByteRange, type MediaIndex, rowOf, type Track, type TrackInfo } from "./media-index.ts";
import { decodeSeconds } from "./timeline.ts";

/** A title as a link sees it: each picture, with the sound that is sent before the next. */
export interface TitleFrames {
  sizes: Float64Array;
  keys: Uint8Array;
  framesPerSecond: number;
  /** Where a frame's bytes lie, the picture's first. */
  rangesOf(frame: number): ByteRange[];
}

export function leadTrack<T extends TrackInfo>({ tracks }: { tracks: readonly T[] }): T {
  return tracks.find((track) => track.kind === "video") ?? tracks[0];
}

export function sampleRange({ samples }: Track, sample: number): ByteRange {
  const row = rowOf(samples, sample);
  return { start: samples.offsets[row], end: samples.offsets[row] + samples.sizes[row] };
}

export function framesOf(index: MediaIndex): TitleFrames {
  const lead = leadTrack(index);
  const { count, keys } = lead.samples;
  const others = index.tracks
    .filter((track) => track !== lead)
    .map((track) => {
      const firsts = new Uint32Array(count + 1).fill(track.samples.count, count);
      for (let frame = 1, sample = 0; frame < count; frame++) {
        while (sample < track.samples.count && decodeSeconds(track, sample) < decodeSeconds(lead, frame)) sample++;
        firsts[frame] = sample;
      }
      return { track, firsts };
    });
  const rangesOf = (frame: number): ByteRange[] => [
    sampleRange(lead, frame),
    ...others.flatMap(({ track, firsts }) =>
      Array.from({ length: firsts[frame + 1] - firsts[frame] }, (_, i) => sampleRange(track, firsts[frame] + i)),
    ),
  ];
  const sizes = Float64Array.from(keys, (_, frame) =>
    rangesOf(frame).reduce((sum, { start, end }) => sum + end - start, 0),
  );
  const seconds = decodeSeconds(lead, count) - decodeSeconds(lead, 0);
  return { sizes, keys, rangesOf, framesPerSecond: count / (seconds || 1) };
}
