import { promisify } from "node:util";
import { deflate, inflate } from "node:zlib";
import { noRest, type Rest } from "../rest.ts";
import {
  MAGIC,
  MAX_SAMPLE_BYTES,
  READ_COLUMNS,
  readKeys,
  readMovieInfo,
  readTrackInfo,
  WRITE_COLUMNS,
  writeMovieInfo,
  writeTrackInfo,
} from "./index-fields.ts";
import { checkLimit, LIMITS } from "./limits.ts";
import { MediaError } from "./media-error.ts";
import type { MediaIndex } from "./media-index.ts";
import { VarintReader, VarintWriter } from "./varint.ts";

// An index of format 1 is in one piece: the magic, the number and one zlib stream, whose checksum guards the rest.
const FORMAT_VERSION = 1;
const MAX_INFLATED_BYTES = MAX_SAMPLE_BYTES * LIMITS.samples;
const SLICE_SAMPLES = 16_384;

export async function encodeIndex(index: MediaIndex, rest = noRest): Promise<Buffer> {
  const out = new VarintWriter();
  writeMovieInfo(out, index);
  out.unsigned(index.tracks.length);
  for (const { samples, ...info } of index.tracks) {
    writeTrackInfo(out, info);
    out.blob(samples.keys);
    for (const write of WRITE_COLUMNS) await inSlices(samples.count, rest, (from, to) => write(out, samples, from, to));
  }
  return Buffer.concat([MAGIC, Buffer.of(FORMAT_VERSION), await promisify(deflate)(out.written)]);
}

export async function decodeIndex(bytes: Buffer, rest = noRest): Promise<MediaIndex> {
  const input = new VarintReader(await unpack(bytes), "the stored index");
  const index: MediaIndex = { ...readMovieInfo(input), tracks: [] };
  const trackCount = input.unsigned();
  checkLimit("tracks", trackCount);
  while (index.tracks.length < trackCount) {
    const [info, samples] = [readTrackInfo(input), readKeys(input)];
    for (const read of READ_COLUMNS) await inSlices(samples.count, rest, (from, to) => read(input, samples, from, to));
    index.tracks.push({ ...info, samples });
  }
  return index;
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

async function inSlices(count: number, rest: Rest, work: (from: number, to: number) => void): Promise<void> {
  for (let from = 0; from < count; from += SLICE_SAMPLES) {
    await rest();
    work(from, Math.min(count, from + SLICE_SAMPLES));
  }
}
