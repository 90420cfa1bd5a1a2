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

export interface Track {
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
  samples: Samples;
}

export interface EntryRun {
  firstSample: number;
  entry: number;
}

/** In decode order. Uncompressed audio has one sample for each chunk of the file. */
export interface Samples {
  count: number;
  offsets: Float64Array;
  sizes: Uint32Array;
  /** Ticks, from 0 and never falling. It has count + 1 entries: the last is the track's end. */
  decodeTimes: Float64Array;
  compositionOffsets: Int32Array;
  /** 1 where decoding can start. At least one sample is a key. */
  keys: Uint8Array;
}

/** Which of a track's entry runs a sample is in. */
export function entryRunOf(track: Track, sample: number): number {
  return track.entryRuns.findLastIndex((run) => run.firstSample <= sample);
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
  let bytes = OBJECT_BYTES + 2 * Object.values(index.tags).join("").length;
  for (const { samples, sampleEntries } of index.tracks) {
    const { count: _, ...columns } = samples;
    bytes += OBJECT_BYTES;
    for (const array of [...Object.values(columns), ...sampleEntries]) bytes += array.byteLength;
  }
  return bytes;
}
