import { type ByteTimeline, guessedTimeline } from "../mp4/byte-timeline.ts";
import { leadTrack } from "../mp4/frames.ts";
import type { Track } from "../mp4/media-index.ts";
import { lastWhere, secondsOf } from "../mp4/timeline.ts";
import type { IndexHeader, PageEntry, TrackOutline } from "./header.ts";
import { PAGE_SAMPLES } from "./page-set.ts";

/** The pages with the samples from `first` up to `end`. */
export function pagesOf({ pages }: TrackOutline, first: number, end: number): PageEntry[] {
  return pages.slice(Math.floor(first / PAGE_SAMPLES), Math.ceil(end / PAGE_SAMPLES));
}

/** The page in which `sampleAt` finds its answer. */
export function pageAt(track: TrackOutline, seconds: number): PageEntry {
  const { pages } = track;
  return pages[lastWhere(pages.length, (place) => secondsOf(track, pages[place].startTicks) <= seconds)];
}

/** The page in which `keySampleAt` finds its answer. */
export function keyPageAt(track: TrackOutline, seconds: number): PageEntry {
  const keyed = track.pages.filter(({ keyTicks }) => keyTicks !== undefined);
  return keyed[lastWhere(keyed.length, (i) => secondsOf(track, keyed[i].keyTicks as number) <= seconds)];
}

/** It is exact within the pages that `atHand` gives, and takes any other to play at a constant rate. */
export function timelineOf(
  header: IndexHeader,
  sizeBytes: number,
  atHand: (track: TrackOutline, entry: PageEntry) => Track | undefined,
): ByteTimeline {
  const track = leadTrack(header);
  const { pages } = track;
  // Even where the samples are out of order, a halving search gives a later sample for a later position.
  const ticksAt = (position: number): number => {
    const entry = pages[lastWhere(pages.length, (place) => pages[place].offset < position)];
    if (position <= entry.offset) return entry.startTicks;
    const samples = atHand(track, entry)?.samples;
    if (samples) return samples.decodeTimes[1 + lastWhere(samples.count, (row) => samples.offsets[row] < position)];
    const end = Math.max(position, pages[entry.place + 1]?.offset ?? sizeBytes);
    return entry.startTicks + ((entry.endTicks - entry.startTicks) * (position - entry.offset)) / (end - entry.offset);
  };
  return {
    rate: guessedTimeline(sizeBytes, header.durationSeconds).rate,
    headerBytes: pages[0].offset,
    secondsAt: (position) => ticksAt(position) / track.timescale,
  };
}
