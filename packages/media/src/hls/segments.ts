import { type ByteRange, entryRunOf, rowOf, type Track, type TrackInfo } from "../mp4/media-index.ts";
import { strippedHeaderOf } from "../mp4/stripped-header.ts";
import { inBandSetUp } from "./entries.ts";
import type { Rendition } from "./renditions.ts";
import { box, longWord, word } from "./write-box.ts";

const IDENTITY = Buffer.concat([0x10000, 0, 0, 0, 0x10000, 0, 0, 0, 0x40000000].map(word));
const VERSION_1 = 0x01000000;
const TFHD = { baseIsMoof: 0x020000, hasEntry: 0x2 };
/** A data offset, and each sample's duration, size, flags and composition offset. */
const TRUN_FIELDS = 0xf01;
const ROW_BYTES = 16;
const MAX_WORD = 0xffffffff;
const NOTHING = Buffer.alloc(0);
const SAMPLE_FLAGS = { key: 0x02000000, other: 0x01010000 };

interface MediaSegment {
  header: Buffer;
  ranges: ByteRange[];
  /** What follows the header: the ranges, each behind any bytes that the file has stripped from its samples. */
  payload: (Buffer | ByteRange)[];
}

/** A movie with one empty track, to be followed by fragments (ISO/IEC 14496-12, section 8.8). */
export function initSegment({ track, sampleEntries: own }: Rendition<TrackInfo>, leadEntry = 0): Buffer {
  // The lead entry also takes the first place, so a player finds it whether or not it follows the fragments' index.
  const sampleEntries = own.with(0, own[leadEntry]);
  const { id, timescale } = track;
  const isVideo = track.kind === "video";
  const language = [...track.language].reduce((packed, letter) => (packed << 5) | (letter.charCodeAt(0) - 0x60), 0);
  const size = [track.width, track.height].map((pixels) => Math.round(pixels * 2 ** 16));
  const tables = [box("stts", 0, 0), box("stsc", 0, 0), box("stsz", 0, 0, 0), box("stco", 0, 0)];
  const information = box(
    "minf",
    isVideo ? box("vmhd", 1, 0, 0) : box("smhd", 0, 0),
    box("dinf", box("dref", 0, 1, box("url ", 1))),
    box("stbl", box("stsd", 0, sampleEntries.length, ...sampleEntries), ...tables),
  );
  const media = box(
    "mdia",
    box("mdhd", 0, 0, 0, timescale, 0, language * 2 ** 16),
    box("hdlr", 0, 0, isVideo ? "vide" : "soun", 0, 0, 0, "\0"),
    information,
  );
  const movie = box(
    "moov",
    box("mvhd", 0, 0, 0, timescale, 0, 0x10000, 0x01000000, 0, 0, IDENTITY, Buffer.alloc(24), 0xffffffff),
    box("trak", box("tkhd", 3, 0, 0, id, 0, 0, 0, 0, 0, isVideo ? 0 : 0x01000000, track.matrix, ...size), media),
    box("mvex", box("trex", 0, id, 1, 0, 0, 0)),
  );
  return Buffer.concat([box("ftyp", "iso6", 0, "iso6", "mp41"), movie]);
}

/** A `moof` and the header of its `mdat`, and then the ranges of the title that make up that `mdat`. */
export function mediaSegment(rendition: Rendition, segment: number): MediaSegment {
  return segmentFromPages(rendition, segment, [rendition.track]);
}

/** The same, from the pages that the segment's samples lie in. */
export function segmentFromPages(
  rendition: Rendition<TrackInfo>,
  segment: number,
  pages: readonly Track[],
): MediaSegment {
  const { track, starts, startTicks, decodeShift, compositionShift } = rendition;
  const [first, end] = [starts[segment], starts[segment + 1]];
  const rows = Buffer.allocUnsafe(ROW_BYTES * (end - first));
  const ranges: ByteRange[] = [];
  const stripped = strippedHeaderOf(track);
  const { entry } = track.entryRuns[entryRunOf(track, first)];
  // Many players keep to a track's first sample entry, whichever a fragment names.
  const setUp = track.entryRuns.length > 1 ? inBandSetUp(track.kind, track.sampleEntries[entry]) : NOTHING;
  let [at, dataBytes, seen, baseTicks] = [0, 0, 0, startTicks[segment]];
  for (const { samples } of pages) {
    const { count, offsets, sizes, decodeTimes, compositionOffsets, keys } = samples;
    const endRow = Math.min(count, rowOf(samples, end));
    for (let i = Math.max(0, rowOf(samples, first)); i < endRow; i++) {
      const ticks = decodeTimes[i + 1] - decodeTimes[i];
      seen++;
      // Players stop at a sample of no bytes, so its time goes to the sample before it.
      if (sizes[i] === 0 && !stripped) {
        if (at === 0) baseTicks += ticks;
        else rows.writeUInt32BE(Math.min(MAX_WORD, rows.readUInt32BE(at - ROW_BYTES) + ticks), at - ROW_BYTES);
        continue;
      }
      const size = sizes[i] + (stripped?.length ?? 0) + (at === 0 ? setUp.length : 0);
      at = rows.writeUInt32BE(Math.min(MAX_WORD, ticks), at);
      at = rows.writeUInt32BE(Math.min(MAX_WORD, size), at);
      at = rows.writeUInt32BE(keys[i] ? SAMPLE_FLAGS.key : SAMPLE_FLAGS.other, at);
      at = rows.writeUInt32BE(compositionOffsets[i] + compositionShift, at);
      dataBytes += size;
      const last = ranges.at(-1);
      if (last?.end === offsets[i] && !stripped) last.end += sizes[i];
      else ranges.push({ start: offsets[i], end: offsets[i] + sizes[i] });
    }
  }
  if (seen !== end - first) throw new Error(`these are not the pages of segment ${segment}`);

  const mdat = Buffer.concat(
    dataBytes + 8 < 2 ** 32
      ? [word(dataBytes + 8), Buffer.from("mdat")]
      : [word(1), Buffer.from("mdat"), longWord(dataBytes + 16)],
  );
  const moof = (dataOffset: number): Buffer =>
    box(
      "moof",
      box("mfhd", 0, segment + 1),
      box(
        "traf",
        box("tfhd", TFHD.baseIsMoof | TFHD.hasEntry, track.id, entry + 1),
        box("tfdt", VERSION_1, longWord(baseTicks + decodeShift)),
        box("trun", TRUN_FIELDS, at / ROW_BYTES, dataOffset, rows.subarray(0, at)),
      ),
    );
  const payload = stripped ? ranges.flatMap((range) => [stripped, range]) : ranges;
  return {
    header: Buffer.concat([moof(moof(0).length + mdat.length), mdat, at > 0 ? setUp : NOTHING]),
    ranges,
    payload,
  };
}
