import { type Box, demand, find, fullBox, table } from "./box.ts";
import { MediaError } from "./media-error.ts";
import type { Sound } from "./sample-entry.ts";
import type { SampleList } from "./sample-list.ts";

/** Yields one value for each sample in turn. */
type Column<T> = () => T;

interface Sizes {
  count: number;
  /** 0 when sizes vary. */
  constantBytes: number;
  next: Column<number>;
}

interface Chunk {
  offset: number;
  samples: number;
  entry: number;
}

/** Under a tenth of a second, which is how far before a seek's place its sound may begin. */
const FRAMES_A_SAMPLE = 4096;

/** Adds the samples that an `stbl` box lists (ISO/IEC 14496-12, sections 8.6 and 8.7). */
export function readSampleTable(stbl: Box, sound: Sound | undefined, list: SampleList): void {
  const sizes = readSizes(stbl);
  if (sizes.count === 0) return;
  const stts = demand(stbl, "stts");
  if (sound && sizes.constantBytes > 0 && everyDurationIsOneTick(stts)) {
    readUncompressedAudio(stbl, sizes, sound, list);
    return;
  }

  const ctts = find(stbl, "ctts");
  const nextDuration = runLengths(stts);
  const nextComposition = ctts ? runLengths(ctts) : () => 0;
  const nextIsKey = keyFlags(find(stbl, "stss"));
  list.reserve(sizes.count);
  forEachChunk(stbl, sizes.count, ({ offset, samples, entry }) => {
    list.useEntry(entry);
    for (let i = 0; i < samples; i++) {
      const sizeBytes = sizes.next();
      // Composition offsets are signed in both versions of ctts: QuickTime writes negative ones in version 0.
      list.add(offset, sizeBytes, nextDuration(), nextComposition() | 0, nextIsKey());
      offset += sizeBytes;
    }
  });
}

/** Such tracks list every audio frame, 48,000 a second, so many frames of a chunk become one sample. */
function readUncompressedAudio(stbl: Box, sizes: Sizes, sound: Sound, list: SampleList): void {
  // QuickTime writes a size of 1 and leaves the true one to the sound description.
  const bytesPerFrame = sizes.constantBytes > 1 ? sizes.constantBytes : sound.bytesPerFrame;
  forEachChunk(stbl, sizes.count, ({ offset, samples, entry }) => {
    // Compressed sound may be listed in this way too, and cannot be cut just anywhere.
    const step = Number.isInteger(bytesPerFrame) ? FRAMES_A_SAMPLE : samples;
    list.reserve(Math.ceil(samples / step));
    list.useEntry(entry);
    for (let first = 0; first < samples; first += step) {
      const frames = Math.min(step, samples - first);
      list.add(offset + first * bytesPerFrame, Math.round(frames * bytesPerFrame), frames, 0, true);
    }
  });
}

function everyDurationIsOneTick(stts: Box): boolean {
  const { rows, fields } = table(stts, 8);
  return rows === 1 && fields.skip(4).u32() === 1;
}

function readSizes(stbl: Box): Sizes {
  const stz2 = find(stbl, "stz2");
  const { fields } = fullBox(stz2 ?? demand(stbl, "stsz"));
  const word = fields.u32();
  const count = fields.u32();
  if (!stz2 && word > 0) return { count, constantBytes: word, next: () => word };

  const bits = stz2 ? word & 0xff : 32;
  fields.need(Math.ceil((count * bits) / 8));
  let nibbles = 0;
  let pair = 0;
  const readers: Partial<Record<number, Column<number>>> = {
    4: () => {
      if (nibbles++ % 2 === 1) return pair & 0xf;
      pair = fields.u8();
      return pair >> 4;
    },
    8: () => fields.u8(),
    16: () => fields.u16(),
    32: () => fields.u32(),
  };
  const next = readers[bits];
  if (!next) throw new MediaError("malformed", `the stz2 box has ${bits}-bit sizes`);
  return { count, constantBytes: 0, next };
}

/** Expands rows of (count, value). A table that ends early repeats its last value. */
function runLengths(box: Box): Column<number> {
  let { rows, fields } = table(box, 8);
  let left = 0;
  let value = 0;
  return () => {
    for (; left === 0 && rows > 0; rows--) {
      left = fields.u32();
      value = fields.u32();
    }
    left--;
    return value;
  };
}

/** QuickTime's partial sync samples (`stps`) do not count: not every decoder can start at one. */
function keyFlags(stss: Box | undefined): Column<boolean> {
  if (!stss) return () => true;
  let { rows, fields } = table(stss, 4);
  let sample = 0;
  let key = 0;
  return () => {
    sample++;
    for (; key < sample && rows > 0; rows--) key = fields.u32();
    return key === sample;
  };
}

function forEachChunk(stbl: Box, sampleCount: number, visit: (chunk: Chunk) => void): void {
  const co64 = find(stbl, "co64");
  const offsets = table(co64 ?? demand(stbl, "stco"), co64 ? 8 : 4);
  let { rows, fields: stsc } = table(demand(stbl, "stsc"), 12);
  const nextRowStart = () => (rows-- > 0 ? stsc.u32() : Number.POSITIVE_INFINITY);
  let rowStart = nextRowStart();
  let perChunk = 0;
  let entry = 0;

  for (let chunk = 1, left = sampleCount; left > 0; chunk++) {
    if (chunk > offsets.rows) throw new MediaError("malformed", "a track's chunks hold fewer samples than it lists");
    for (; rowStart <= chunk; rowStart = nextRowStart()) {
      perChunk = stsc.u32();
      entry = stsc.u32() - 1;
    }
    const offset = co64 ? offsets.fields.u64() : offsets.fields.u32();
    const samples = Math.min(perChunk, left);
    if (samples > 0) visit({ offset, samples, entry });
    left -= samples;
  }
}
