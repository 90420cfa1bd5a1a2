import { checkLimit } from "./limits.ts";
import { allocateSamples, type MediaIndex, type Samples, type TrackInfo } from "./media-index.ts";
import { toSigned, type VarintReader, type VarintWriter } from "./varint.ts";

// What both formats of a stored index write alike.

/** The format's number follows it, in one byte. */
export const MAGIC = Buffer.from("CVIX");
/** A sample takes at most 27 bytes before compression. */
export const MAX_SAMPLE_BYTES = 32;

export type MovieInfo = Omit<MediaIndex, "tracks">;

export function writeMovieInfo(out: VarintWriter, movie: MovieInfo): void {
  out.f64(movie.durationSeconds);
  out.list(movie.headerRanges, ({ start, end }) => {
    out.unsigned(start);
    out.unsigned(end);
  });
  out.list(Object.entries(movie.tags), ([name, text]) => {
    out.text(name);
    out.text(text);
  });
}

export function readMovieInfo(input: VarintReader): MovieInfo {
  return {
    durationSeconds: input.f64(),
    headerRanges: input.list(() => ({ start: input.unsigned(), end: input.unsigned() }), "top-level boxes"),
    tags: Object.fromEntries(input.list(() => [input.text(), input.text()], "boxes inside one box")),
  };
}

export function writeTrackInfo(out: VarintWriter, track: TrackInfo): void {
  out.unsigned(track.id);
  out.text(track.kind);
  out.unsigned(track.timescale);
  out.text(track.language);
  out.unsigned(Number(track.enabled));
  for (const value of [track.shift, track.endSeconds, track.width, track.height]) out.f64(value);
  out.blob(track.matrix);
  out.list(track.sampleEntries, (entry) => out.blob(entry));
  out.list(track.entryRuns, ({ firstSample, entry }) => {
    out.unsigned(firstSample);
    out.unsigned(entry);
  });
}

export function readTrackInfo(input: VarintReader): TrackInfo {
  return {
    id: input.unsigned(),
    kind: input.text() === "video" ? "video" : "audio",
    timescale: input.unsigned(),
    language: input.text(),
    enabled: input.unsigned() === 1,
    shift: input.f64(),
    endSeconds: input.f64(),
    width: input.f64(),
    height: input.f64(),
    matrix: Buffer.from(input.blob()),
    sampleEntries: input.list(() => Buffer.from(input.blob()), "boxes inside one box"),
    entryRuns: input.list(
      () => ({ firstSample: input.unsigned(), entry: input.unsigned() }),
      "changes of codec set-up in a track",
    ),
  };
}

/** One column of samples, from the row `from` up to `to`. */
type Column<Stream> = (stream: Stream, samples: Samples, from: number, to: number) => void;

/** Samples are written column by column, with offsets as gaps and times as durations: both repeat, so they deflate well. */
export const WRITE_COLUMNS: Column<VarintWriter>[] = [
  (out, { sizes }, from, to) => {
    for (let i = from; i < to; i++) out.unsigned(sizes[i]);
  },
  (out, { offsets, sizes }, from, to) => {
    for (let i = from; i < to; i++) out.signed(offsets[i] - (i > 0 ? offsets[i - 1] + sizes[i - 1] : 0));
  },
  (out, { decodeTimes }, from, to) => {
    for (let i = from; i < to; i++) out.unsigned(decodeTimes[i + 1] - decodeTimes[i]);
  },
  (out, { compositionOffsets }, from, to) => {
    for (let i = from; i < to; i++) out.signed(compositionOffsets[i]);
  },
];

export const READ_COLUMNS: Column<VarintReader>[] = [
  (input, { sizes }, from, to) => {
    sizes.set(input.column(to - from), from);
  },
  (input, { offsets, sizes }, from, to) => {
    const gaps = input.column(to - from);
    for (let i = from; i < to; i++) offsets[i] = toSigned(gaps[i - from]) + (i > 0 ? offsets[i - 1] + sizes[i - 1] : 0);
  },
  (input, { decodeTimes }, from, to) => {
    const durations = input.column(to - from);
    for (let i = from; i < to; i++) decodeTimes[i + 1] = decodeTimes[i] + durations[i - from];
  },
  (input, { compositionOffsets }, from, to) => {
    const values = input.column(to - from);
    for (let i = from; i < to; i++) compositionOffsets[i] = toSigned(values[i - from]);
  },
];

/** The key flags come before the columns, and say how many samples there are. */
export function readKeys(input: VarintReader): Samples {
  const keys = input.blob();
  checkLimit("samples", keys.length);
  const samples = allocateSamples(keys.length);
  samples.keys.set(keys);
  return samples;
}
