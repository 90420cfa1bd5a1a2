import { boundsOf, rowOf, type Track, type TrackInfo } from "./media-index.ts";

// Samples go by their numbers in the whole track, also where `track` is a page.

export function secondsOf({ shift, timescale }: TrackInfo, ticks: number): number {
  return (ticks + shift) / timescale;
}

/** Negative for leading samples that the edit list hides. `sample` may be the one after the last, for the end. */
export function decodeSeconds(track: Track, sample: number): number {
  return secondsOf(track, track.samples.decodeTimes[rowOf(track.samples, sample)]);
}

export function presentationSeconds(track: Track, sample: number): number {
  const { decodeTimes, compositionOffsets } = track.samples;
  const row = rowOf(track.samples, sample);
  return secondsOf(track, decodeTimes[row] + compositionOffsets[row]);
}

/** Of the numbers below `count`, the last for which `holds` is true, else 0. It is true of all up to some number. */
export function lastWhere(count: number, holds: (number: number) => boolean): number {
  let [low, high] = [0, count - 1];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (holds(middle)) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** The last sample decoded at or before `seconds`, else the first. */
export function sampleAt(track: Track, seconds: number): number {
  const { count, decodeTimes } = track.samples;
  return boundsOf(track).first + lastWhere(count, (row) => secondsOf(track, decodeTimes[row]) <= seconds);
}

/** The last key sample presented at or before `seconds`, else the first key sample. */
export function keySampleAt(track: Track, seconds: number): number {
  const { keys, first: base = 0 } = track.samples;
  const isDue = (row: number) => presentationSeconds(track, base + row) <= seconds;
  const first = keys.indexOf(1);
  // Decode time gets close; composition offsets can then put the answer to either side.
  let key = Math.max(first, keys.lastIndexOf(1, sampleAt(track, seconds) - base));
  for (let next = keys.indexOf(1, key + 1); next >= 0 && isDue(next); next = keys.indexOf(1, next + 1)) key = next;
  while (key > first && !isDue(key)) key = keys.lastIndexOf(1, key - 1);
  return base + key;
}
