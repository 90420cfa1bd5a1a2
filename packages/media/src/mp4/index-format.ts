import { promisify } from "node:util";
import { deflate, inflate } from "node:zlib";
import { checkLimit, LIMITS } from "./limits.ts";
import { MediaError } from "./media-error.ts";
import { allocateSamples, type MediaIndex, type Samples, type Track } from "./media-index.ts";
import { VarintReader, VarintWriter } from "./varint.ts";

// A stored index is the magic, a version byte and one zlib stream, whose checksum guards the rest.
const MAGIC = Buffer.from("CVIX");
const FORMAT_VERSION = 1;
/** A sample takes at most 27 bytes before compression. */
const MAX_INFLATED_BYTES = 32 * LIMITS.samples;

export async function encodeIndex(index: MediaIndex): Promise<Buffer> {
  const out = new VarintWriter();
  out.f64(index.durationSeconds);
  out.list(index.headerRanges, ({ start, end }) => {
    out.unsigned(start);
    out.unsigned(end);
  });
  out.list(Object.entries(index.tags), ([name, text]) => {
    out.text(name);
    out.text(text);
  });
  out.list(index.tracks, (track) => writeTrack(out, track));
  return Buffer.concat([MAGIC, Buffer.of(FORMAT_VERSION), await promisify(deflate)(out.written)]);
}

export async function decodeIndex(bytes: Buffer): Promise<MediaIndex> {
  const input = new VarintReader(await unpack(bytes), "the stored index");
  return {
    durationSeconds: input.f64(),
    headerRanges: input.list(() => ({ start: input.unsigned(), end: input.unsigned() })),
    tags: Object.fromEntries(input.list(() => [input.text(), input.text()])),
    tracks: input.list(() => readTrack(input)),
  };
}

async function unpack(bytes: Buffer): Promise<Buffer> {
  if (!bytes.subarray(0, MAGIC.length).equals(MAGIC)) throw new MediaError("malformed", "this is not a stored index");
  const version = bytes[MAGIC.length];
  if (version !== FORMAT_VERSION) {
    throw new MediaError("malformed", `the stored index has format ${version}, not ${FORMAT_VERSION}`);
  }
  try {
    const options = { maxOutputLength: MAX_INFLATED_BYTES, chunkSize: 256 * 1024 };
    return await promisify(inflate)(bytes.subarray(MAGIC.length + 1), options);
  } catch (cause) {
    throw new MediaError("malformed", "the stored index is damaged", { cause });
  }
}

function writeTrack(out: VarintWriter, track: Track): void {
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
  writeSamples(out, track.samples);
}

function readTrack(input: VarintReader): Track {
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
    sampleEntries: input.list(() => Buffer.from(input.blob())),
    entryRuns: input.list(() => ({ firstSample: input.unsigned(), entry: input.unsigned() })),
    samples: readSamples(input),
  };
}

/** Column by column, with offsets as gaps and times as durations: both repeat, so they deflate to almost nothing. */
function writeSamples(out: VarintWriter, samples: Samples): void {
  const { count, offsets, sizes, decodeTimes, compositionOffsets } = samples;
  out.blob(samples.keys);
  for (let i = 0; i < count; i++) out.unsigned(sizes[i]);
  for (let i = 0; i < count; i++) out.signed(offsets[i] - (i > 0 ? offsets[i - 1] + sizes[i - 1] : 0));
  for (let i = 0; i < count; i++) out.unsigned(decodeTimes[i + 1] - decodeTimes[i]);
  for (let i = 0; i < count; i++) out.signed(compositionOffsets[i]);
}

function readSamples(input: VarintReader): Samples {
  const keys = input.blob();
  checkLimit("samples", keys.length);
  const samples = allocateSamples(keys.length);
  const { count, offsets, sizes, decodeTimes, compositionOffsets } = samples;
  samples.keys.set(keys);
  for (let i = 0; i < count; i++) sizes[i] = input.unsigned();
  for (let i = 0; i < count; i++) offsets[i] = input.signed() + (i > 0 ? offsets[i - 1] + sizes[i - 1] : 0);
  for (let i = 0; i < count; i++) decodeTimes[i + 1] = decodeTimes[i] + input.unsigned();
  for (let i = 0; i < count; i++) compositionOffsets[i] = input.signed();
  return samples;
}
