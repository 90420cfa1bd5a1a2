import type { Track } from "./media-index.ts";

/** Negative for leading samples that the edit list hides. `sample` may be the count, for the end of the track. */
export function decodeSeconds(track: Track, sample: number): number {
  return (track.samples.decodeTimes[sample] + track.shift) / track.timescale;
}

export function presentationSeconds(track: Track, sample: number): number {
  const { decodeTimes, compositionOffsets } = track.samples;
  return (decodeTimes[sample] + compositionOffsets[sample] + track.shift) / track.timescale;
}

/** The last sample decoded at or before `seconds`, else 0. */
export function sampleAt(track: Track, seconds: number): number {
  let low = 0;
  let high = track.samples.count - 1;
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (decodeSeconds(track, middle) <= seconds) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** The last key sample presented at or before `seconds`, else the first key sample. */
export function keySampleAt(track: Track, seconds: number): number {
  const { keys } = track.samples;
  const isDue = (sample: number) => presentationSeconds(track, sample) <= seconds;
  const first = keys.indexOf(1);
  // Decode time gets close; composition offsets can then put the answer to either side.
  let key = Math.max(first, keys.lastIndexOf(1, sampleAt(track, seconds)));
  for (let next = keys.indexOf(1, key + 1); next >= 0 && isDue(next); next = keys.indexOf(1, next + 1)) key = next;
  while (key > first && !isDue(key)) key = keys.lastIndexOf(1, key - 1);
  return key;
}
