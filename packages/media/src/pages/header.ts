import { type Cuts, cutsOf } from "../hls/cuts.ts";
import { type MovieInfo, readMovieInfo, readTrackInfo, writeMovieInfo, writeTrackInfo } from "../mp4/index-fields.ts";
import { checkLimit, LIMITS } from "../mp4/limits.ts";
import { MediaError } from "../mp4/media-error.ts";
import { infoMemoryBytes, type MediaIndex, type Track, type TrackInfo } from "../mp4/media-index.ts";
import { secondsOf } from "../mp4/timeline.ts";
import { type VarintReader, VarintWriter } from "../mp4/varint.ts";
import type { Rest } from "../rest.ts";
import { compress, expand } from "./compression.ts";
import { HEADER_PAGE, type IndexPages, PAGE_SAMPLES, pageIn } from "./page-set.ts";

/** What a title's playlists, its SDP and a seek need. A two-hour film's takes about 6 kB. */
export interface IndexHeader extends MovieInfo {
  tracks: TrackOutline[];
  /** The header's own page included. */
  pageCount: number;
}

/** A track, with a summary in place of its samples. */
export interface TrackOutline extends TrackInfo {
  sampleCount: number;
  sampleBytes: number;
  keyBytes: number;
  largestSampleBytes: number;
  cuts: Cuts;
  pages: PageEntry[];
}

/** What the header knows of one page of a track. */
export interface PageEntry {
  /** Among all the index's pages. */
  number: number;
  /** Among the track's. */
  place: number;
  /** The decode time of its first sample, and of the next page's. */
  startTicks: number;
  endTicks: number;
  /** Where its first sample lies in the file. */
  offset: number;
  /** The composition time of its first key sample, if it has one. */
  keyTicks: number | undefined;
}

const SUBJECT = "the index's header";
/** Segments, and then room for codec set-ups, tags and the ranges of boxes. */
const MAX_INFLATED_BYTES = 12 * LIMITS["HLS segments"] + 20 * 2 ** 20;

export async function encodeHeader(index: MediaIndex, rest: Rest): Promise<Buffer> {
  const out = new VarintWriter();
  writeMovieInfo(out, index);
  out.unsigned(index.tracks.length);
  for (const track of index.tracks) {
    writeTrackInfo(out, track);
    for (const write of [writeTotals, writeCuts, writePages]) {
      await rest();
      write(out, track);
    }
  }
  if (out.written.length > MAX_INFLATED_BYTES)
    throw new MediaError("too-large", `${SUBJECT} would take more than ${MAX_INFLATED_BYTES} bytes`);
  return compress(out);
}

export function decodeHeader(bytes: Buffer): IndexHeader {
  const input = expand(bytes, MAX_INFLATED_BYTES, SUBJECT);
  const movie = readMovieInfo(input);
  let [samples, segments] = [0, 0];
  const tracks = input.list((): TrackOutline => {
    const track = Object.assign(readTrackInfo(input), readTotals(input));
    samples += track.sampleCount;
    checkLimit("samples", samples);
    const cuts = readCuts(input);
    segments += cuts.starts.length;
    checkLimit("HLS segments", segments);
    return { cuts, pages: readPages(input, track.sampleCount), ...track };
  }, "tracks");
  if (tracks.length === 0 || !tracks.every(isSound) || !Number.isFinite(movie.durationSeconds) || input.remaining > 0)
    throw new MediaError("malformed", `${SUBJECT} contradicts itself`);
  return { tracks, pageCount: numberPages(tracks), ...movie };
}

export function headerIn(pages: IndexPages): IndexHeader {
  return decodeHeader(pageIn(pages, HEADER_PAGE));
}

export function headerMemoryBytes(header: IndexHeader): number {
  return header.tracks.reduce(
    (sum, { cuts, pages }) => sum + 16 * cuts.starts.length + 128 * pages.length,
    infoMemoryBytes(header),
  );
}

/** Each track's first page, and then the others by time. Returns how many numbers are taken. */
function numberPages(tracks: readonly TrackOutline[]): number {
  const later = tracks
    .flatMap((track) => track.pages.slice(1).map((page) => ({ page, seconds: secondsOf(track, page.startTicks) })))
    .sort((a, b) => a.seconds - b.seconds);
  let number = HEADER_PAGE + 1;
  for (const { pages } of tracks) pages[0].number = number++;
  for (const { page } of later) page.number = number++;
  return number;
}

/** Whether everything that readers take for granted holds. */
function isSound(track: TrackOutline): boolean {
  const { cuts, pages, entryRuns, sampleEntries } = track;
  return (
    track.timescale > 0 &&
    [track.shift, track.endSeconds, track.width, track.height, cuts.peakBitsPerSecond].every(Number.isFinite) &&
    entryRuns[0]?.firstSample === 0 &&
    entryRuns.every(({ entry }) => entry < sampleEntries.length) &&
    pages.some(({ keyTicks }) => keyTicks !== undefined) &&
    cuts.compositionShift <= 2 ** 31 &&
    cuts.starts.every((start, i) => i === 0 || start > cuts.starts[i - 1]) &&
    cuts.starts.at(-1) === track.sampleCount &&
    cuts.startTicks.length === cuts.starts.length
  );
}

function writeTotals(out: VarintWriter, { samples: { count, sizes, keys } }: Track): void {
  let [sampleBytes, keyBytes, largest] = [0, 0, 0];
  for (let i = 0; i < count; i++) {
    sampleBytes += sizes[i];
    keyBytes += sizes[i] * keys[i];
    largest = Math.max(largest, sizes[i]);
  }
  for (const total of [count, sampleBytes, keyBytes, largest]) out.unsigned(total);
}

function readTotals(input: VarintReader) {
  return {
    sampleCount: input.unsigned(),
    sampleBytes: input.unsigned(),
    keyBytes: input.unsigned(),
    largestSampleBytes: input.unsigned(),
  };
}

function writeCuts(out: VarintWriter, track: Track): void {
  const { starts, startTicks, peakBitsPerSecond, compositionShift } = cutsOf(track);
  for (const rising of [starts, startTicks])
    out.list(
      rising.slice(1).map((value, i) => value - rising[i]),
      (step) => out.unsigned(step),
    );
  out.f64(peakBitsPerSecond);
  out.unsigned(compositionShift);
}

function readCuts(input: VarintReader): Cuts {
  const readRising = (): number[] => {
    const values = [0].concat(input.list(() => input.unsigned(), "HLS segments"));
    for (let i = 1; i < values.length; i++) values[i] += values[i - 1];
    return values;
  };
  return {
    starts: readRising(),
    startTicks: readRising(),
    peakBitsPerSecond: input.f64(),
    compositionShift: input.unsigned(),
  };
}

function writePages(out: VarintWriter, { samples }: Track): void {
  const { count, offsets, decodeTimes, compositionOffsets, keys } = samples;
  for (let first = 0; first < count; first += PAGE_SAMPLES) {
    const end = Math.min(count, first + PAGE_SAMPLES);
    const key = first + keys.subarray(first, end).indexOf(1);
    out.unsigned(decodeTimes[end] - decodeTimes[first]);
    out.signed(offsets[first] - (first > 0 ? offsets[first - PAGE_SAMPLES] : 0));
    out.unsigned(Number(key >= first));
    if (key >= first) out.signed(decodeTimes[key] + compositionOffsets[key] - decodeTimes[first]);
  }
}

function readPages(input: VarintReader, sampleCount: number): PageEntry[] {
  let [endTicks, offset] = [0, 0];
  return Array.from({ length: Math.ceil(sampleCount / PAGE_SAMPLES) }, (_, place) => {
    const startTicks = endTicks;
    endTicks += input.unsigned();
    offset += input.signed();
    const keyTicks = input.unsigned() === 1 ? startTicks + input.signed() : undefined;
    return { number: HEADER_PAGE, place, startTicks, endTicks, offset, keyTicks };
  });
}
