import { MAX_SAMPLE_BYTES, READ_COLUMNS, WRITE_COLUMNS } from "../mp4/index-fields.ts";
import { MediaError } from "../mp4/media-error.ts";
import { allocateSamples, type Samples, type Track } from "../mp4/media-index.ts";
import { VarintWriter } from "../mp4/varint.ts";
import { compress, expand } from "./compression.ts";
import type { PageEntry, TrackOutline } from "./header.ts";
import { PAGE_SAMPLES } from "./page-set.ts";

export function encodePage(all: Samples, { place }: PageEntry): Buffer {
  const [first, end] = [place * PAGE_SAMPLES, Math.min(all.count, (place + 1) * PAGE_SAMPLES)];
  const samples: Samples = {
    count: end - first,
    offsets: all.offsets.subarray(first, end),
    sizes: all.sizes.subarray(first, end),
    decodeTimes: all.decodeTimes.subarray(first, end + 1),
    compositionOffsets: all.compositionOffsets.subarray(first, end),
    keys: all.keys.subarray(first, end),
  };
  const out = new VarintWriter();
  out.blob(samples.keys);
  for (const write of WRITE_COLUMNS) write(out, samples, 0, samples.count);
  return compress(out);
}

/** The track with one page's samples. A page that is not the one that the header describes is refused. */
export function decodePage(track: TrackOutline, entry: PageEntry, bytes: Buffer, spare?: Samples): Track {
  const subject = `page ${entry.number} of the index`;
  const input = expand(bytes, MAX_SAMPLE_BYTES * PAGE_SAMPLES, subject);
  const first = entry.place * PAGE_SAMPLES;
  const length = Math.min(PAGE_SAMPLES, track.sampleCount - first);
  const samples = { first, ...(spare?.count === length ? spare : allocateSamples(length)) };
  const { count, offsets, sizes, decodeTimes, compositionOffsets } = samples;
  const keys = input.blob();
  decodeTimes[0] = entry.startTicks;
  for (const read of READ_COLUMNS) read(input, samples, 0, count);

  const key = keys.indexOf(1);
  let isSound =
    keys.length === count &&
    input.remaining === 0 &&
    offsets[0] === entry.offset &&
    decodeTimes[count] === entry.endTicks &&
    entry.keyTicks === (key < 0 ? undefined : decodeTimes[key] + compositionOffsets[key]);
  const earliest = -track.cuts.compositionShift;
  for (let i = 0; i < count; i++)
    isSound &&= keys[i] <= 1 && (offsets[i] >= 0 || sizes[i] === 0) && compositionOffsets[i] >= earliest;
  if (!isSound) throw new MediaError("malformed", `${subject} does not match the header`);
  samples.keys.set(keys);
  return withSamples(track, samples);
}

export function withSamples(track: TrackOutline, samples: Samples): Track {
  const { sampleCount, sampleBytes, keyBytes, largestSampleBytes, cuts, pages, ...info } = track;
  return { samples, ...info };
}
