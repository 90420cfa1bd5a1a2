import { Bits } from "../codecs/bits.ts";
import { box, word } from "../hls/write-box.ts";
import type { TrackInfo } from "../mp4/media-index.ts";
import { malformed } from "./ebml.ts";
import { esds, halfWords, sampleEntry, setUpOf } from "./entry-boxes.ts";
import type { TrackEntry } from "./track-entry.ts";

const VIDEO = { width: 0xb0, height: 0xba, shownWidth: 0x54b0, shownHeight: 0x54ba, colour: 0x55b0 };
const CROP = { bottom: 0x54aa, top: 0x54bb, left: 0x54cc, right: 0x54dd };
const COLOUR = { primaries: 0x55bb, transfer: 0x55ba, matrix: 0x55b1, range: 0x55b9 };
const PROJECTION = { projection: 0x7670, roll: 0x7675 };
const [UNSPECIFIED_COLOUR, FULL_RANGE] = [2, 2];
const DOTS_AN_INCH = 72 * 2 ** 16;
/** The most pixels that a picture of each VP9 level has. */
const VP9_LEVELS = [
  [10, 36_864],
  [11, 73_728],
  [20, 122_880],
  [21, 245_760],
  [30, 552_960],
  [31, 983_040],
  [41, 2_228_224],
  [51, 8_912_896],
];
const MPEG4_FOURCCS = /^(xvid|divx|dx50|fmp4|mp4v)$/i;
const BITMAP_HEADER_BYTES = 40;
const VP9_SYNC = 0x498342;
const VP9_RGB = 7;

export interface Picture extends Pick<TrackInfo, "width" | "height" | "matrix"> {
  entry: Buffer;
}

/** A sample entry's format, and the box that sets the codec up. */
type Mapping = (track: TrackEntry, frame: Buffer) => [format: string, setUp: Buffer];

const mpeg =
  (objectType: number): Mapping =>
  (track) => ["mp4v", esds(track, objectType, track.codecPrivate)];

const MAPPINGS = new Map<string, Mapping>([
  ["V_MPEG4/ISO/AVC", (track) => ["avc1", box("avcC", setUpOf(track, 7))]],
  ["V_MPEGH/ISO/HEVC", (track) => ["hev1", box("hvcC", setUpOf(track, 23))]],
  ["V_AV1", (track) => ["av01", box("av1C", setUpOf(track, 4))]],
  ["V_VP9", (track, frame) => ["vp09", vpcC(track, readVp9Frame(frame))]],
  ["V_VP8", (track) => ["vp08", vpcC(track, { profile: 0, depth: 8, chroma: 1, isFullRange: 0 })]],
  ["V_MPEG4/ISO/SP", mpeg(0x20)],
  ["V_MPEG4/ISO/ASP", mpeg(0x20)],
  ["V_MPEG4/ISO/AP", mpeg(0x20)],
  ["V_MPEG2", mpeg(0x61)],
  ["V_MPEG1", mpeg(0x6a)],
]);

function mappingOf({ codec, codecPrivate }: TrackEntry): Mapping | undefined {
  const isFromAvi = codec === "V_MS/VFW/FOURCC" && MPEG4_FOURCCS.test(codecPrivate.toString("latin1", 16, 20));
  return isFromAvi ? mpeg4FromAvi : MAPPINGS.get(codec);
}

/** The set-up follows AVI's bitmap header, or else stands in front of the first picture. */
function mpeg4FromAvi(track: TrackEntry, frame: Buffer): ReturnType<Mapping> {
  const starts = [0xb3, 0xb6].map((code) => frame.indexOf(Buffer.of(0, 0, 1, code))).filter((at) => at >= 0);
  const stated = track.codecPrivate.subarray(BITMAP_HEADER_BYTES);
  const config = stated.length > 0 ? stated : frame.subarray(0, Math.min(...starts));
  if (config.length === 0) throw malformed("its set-up is missing or cut short");
  return ["mp4v", esds(track, 0x20, config)];
}

export function isMappedPicture(track: TrackEntry): boolean {
  return mappingOf(track) !== undefined;
}

/** A video track as MP4 would describe it. `frame` is its first. */
export function pictureOf(track: TrackEntry, frame: Buffer): Picture {
  const [format, setUp] = (mappingOf(track) as Mapping)(track, frame);
  const [width, height] = pixelsOf(track);
  const [across, down] = pixelShape(track);
  const colours = coloursOf(track);
  const isFullRange = track.settings.master(VIDEO.colour).unsigned(COLOUR.range) === FULL_RANGE;
  const boxes = [setUp];
  if (colours.some((code) => code !== UNSPECIFIED_COLOUR))
    boxes.push(box("colr", "nclx", halfWords(...colours), Buffer.of(isFullRange ? 0x80 : 0)));
  if (across !== down) boxes.push(box("pasp", across, down));
  const fields = [Buffer.alloc(16), halfWords(width, height), DOTS_AN_INCH, DOTS_AN_INCH, 0, halfWords(1)];
  return {
    entry: sampleEntry(track, format, ...fields, Buffer.alloc(32), halfWords(24, 0xffff), ...boxes),
    width: Math.min(0xffff, (width * across) / down),
    height,
    matrix: matrixOf(track.settings.master(PROJECTION.projection).float(PROJECTION.roll) ?? 0),
  };
}

/** A track header's transform, for a turn against the clock. */
export function matrixOf(degrees: number): Buffer {
  const radians = ((degrees % 360) * Math.PI) / 180;
  const [cos, sin] = [Math.cos(radians), Math.sin(radians)].map((value) => Math.round(value * 2 ** 16));
  return Buffer.concat([cos, -sin, 0, sin, cos, 0, 0, 0, 2 ** 30].map((value) => word(value >>> 0)));
}

function pixelsOf({ settings }: TrackEntry): number[] {
  const pixels = [VIDEO.width, VIDEO.height].map((id) => settings.unsigned(id) ?? 0);
  if (pixels.some((count) => count === 0 || count > 0xffff)) throw malformed("it states no possible picture size");
  return pixels;
}

/** The display size is in any unit, and is that of the cropped picture. Only its proportions count. */
function pixelShape(track: TrackEntry): [across: number, down: number] {
  const value = (id: number): number => track.settings.unsigned(id) ?? 0;
  const width = value(VIDEO.width) - value(CROP.left) - value(CROP.right);
  const height = value(VIDEO.height) - value(CROP.top) - value(CROP.bottom);
  const shape: [number, number] = [
    (value(VIDEO.shownWidth) || width) * height,
    (value(VIDEO.shownHeight) || height) * width,
  ];
  return shape.every((side) => side > 0 && side < 2 ** 31) ? shape : [1, 1];
}

function coloursOf({ settings }: TrackEntry): number[] {
  const colour = settings.master(VIDEO.colour);
  return [COLOUR.primaries, COLOUR.transfer, COLOUR.matrix].map((id) => colour.unsigned(id) ?? UNSPECIFIED_COLOUR);
}

function vpcC(track: TrackEntry, { profile, depth, chroma, isFullRange }: ReturnType<typeof readVp9Frame>): Buffer {
  const [width, height] = pixelsOf(track);
  const [level] = VP9_LEVELS.find(([, pixels]) => width * height <= pixels) ?? [61];
  const packed = (depth << 4) | (chroma << 1) | isFullRange;
  return box("vpcC", 2 ** 24, Buffer.of(profile, level, packed, ...coloursOf(track), 0, 0));
}

/** WebM seldom has a set-up for VP9, so it comes from a key frame's uncompressed header. */
function readVp9Frame(frame: Buffer) {
  const bits = new Bits(frame);
  bits.skip(2);
  const profile = bits.read(1) + 2 * bits.read(1);
  if (profile === 3) bits.skip(1);
  const isKey = bits.read(4) >> 2 === 0;
  if (!isKey || bits.read(24) !== VP9_SYNC) throw malformed("it does not start with a key frame");
  const depth = profile < 2 ? 8 : 10 + 2 * bits.read(1);
  if (bits.read(3) === VP9_RGB) return { profile, depth, chroma: 3, isFullRange: 1 };
  const isFullRange = bits.read(1);
  // 1 is 4:2:0, 2 is 4:2:2 and 3 is 4:4:4.
  return { profile, depth, chroma: profile % 2 === 1 ? 3 - bits.read(1) - bits.read(1) : 1, isFullRange };
}
