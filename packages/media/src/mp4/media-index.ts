export interface ByteRange {
  start: number;
  /** Excluded. */
  end: number;
}

export interface ByteSource {
  size: number;
  read(offset: number, length: number): Promise<Buffer>;
}

export interface MediaIndex {
  durationSeconds: number;
  /** Never empty, and each track has at least one sample. */
  tracks: Track[];
  /** `ftyp` and `moov`: what a player reads before any sample. */
  headerRanges: ByteRange[];
  tags: Record<string, string>;
}

/** A track apart from its samples. */
export interface TrackInfo {
  id: number;
  kind: "video" | "audio";
  /** Ticks a second. */
  timescale: number;
  /** ISO 639-2, or "und". */
  language: string;
  enabled: boolean;
  /** The edit list, in ticks: presentation = decodeTimes[i] + compositionOffsets[i] + shift. */
  shift: number;
  /** When the track stops being presented. */
  endSeconds: number;
  /** The display size in pixels, before `matrix` is applied. */
  width: number;
  height: number;
  /** The 36 bytes of the track header's transform, which carries rotation. */
  matrix: Buffer;
  /** Whole sample entry boxes. They are kept raw so that support for a new codec needs no new index. */
  sampleEntries: Buffer[];
  /** Which sample entry applies from which sample on. The first run starts at sample 0 and is usually the only one. */
  entryRuns: EntryRun[];
}

/** A whole track, or one page of it. */
export interface Track extends TrackInfo {
  samples: Samples;
}

/** Enough to tell how a track can be sent, whether or not its samples are at hand. */
export type DescribedTrack = Track | (TrackInfo & { largestSampleBytes: number });

export interface EntryRun {
  firstSample: number;
  entry: number;
}

/** In decode order. Uncompressed audio has one sample for many frames, up to a whole chunk of the file. */
export interface Samples {
  /** For a page, the number in the whole track of the sample that the arrays begin with. */
  first?: number;
  count: number;
  offsets: Float64Array;
  sizes: Uint32Array;
  /** Ticks from the track's start, never falling. It has count + 1 entries: the last is when the samples end. */
  decodeTimes: Float64Array;
  compositionOffsets: Int32Array;
  /** 1 where decoding can start. At least one sample of a whole track is a key. */
  keys: Uint8Array;
}

/** Which of a track's entry runs a sample is in. */
export function entryRunOf(track: TrackInfo, sample: number): number {
  return track.entryRuns.findLastIndex((run) => run.firstSample <= sample);
}

/** Where a sample of the track lies in these arrays. */
export function rowOf({ first = 0 }: Samples, sample: number): number {
  return sample - first;
}

/** The number of the first sample, and of the one after the last. */
export function boundsOf({ samples: { first = 0, count } }: Track): { first: number; end: number } {
  return { first, end: first + count };
}

export function isKeySample(track: DescribedTrack, sample: number): boolean {
  return "samples" in track && track.samples.keys[rowOf(track.samples, sample)] === 1;
}

export function largestSampleBytes(track: DescribedTrack): number {
  return "samples" in track
    ? track.samples.sizes.reduce((most, size) => Math.max(most, size), 0)
    : track.largestSampleBytes;
}

export function allocateSamples(count: number): Samples {
  return {
    count,
    offsets: new Float64Array(count),
    sizes: new Uint32Array(count),
    decodeTimes: new Float64Array(count + 1),
    compositionOffsets: new Int32Array(count),
    keys: new Uint8Array(count),
  };
}

/** A rough allowance for the objects around the arrays of an index or a track. */
const OBJECT_BYTES = 1024;

export function indexMemoryBytes(index: MediaIndex): number {
  return index.tracks.reduce((sum, { samples }) => sum + samplesMemoryBytes(samples), infoMemoryBytes(index));
}

export function samplesMemoryBytes({ offsets, sizes, decodeTimes, compositionOffsets, keys }: Samples): number {
  return [offsets, sizes, decodeTimes, compositionOffsets, keys].reduce((sum, { byteLength }) => sum + byteLength, 0);
}

/** Of all but the samples. */
export function infoMemoryBytes(index: Omit<MediaIndex, "tracks"> & { tracks: readonly TrackInfo[] }): number {
  let bytes = OBJECT_BYTES + 2 * Object.values(index.tags).join("").length + 48 * index.headerRanges.length;
  for (const { sampleEntries } of index.tracks)
    bytes += sampleEntries.reduce((sum, { length }) => sum + length, OBJECT_BYTES);
  return bytes;
}
