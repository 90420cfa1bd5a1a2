import { AAC_SAMPLE_RATES, parseAacConfig } from "../codecs/aac-config.ts";
import { box } from "../hls/write-box.ts";
import { dolbySamples, dolbySetUp } from "./dolby.ts";
import { malformed } from "./ebml.ts";
import { esds, halfWords, sampleEntry, setUpOf } from "./entry-boxes.ts";
import type { TrackEntry } from "./track-entry.ts";

const AUDIO = { sampleRate: 0xb5, outputRate: 0x78b5, channels: 0x9f, bits: 0x6264 };
const OPUS_RATE = 48_000;
/** By AAC's object type: HE-AAC in its two versions, and the two of low delay. */
const AAC_FRAME_SAMPLES: Partial<Record<number, number>> = { 5: 2048, 29: 2048, 23: 512, 39: 512 };

export interface Sound {
  entry: Buffer;
  sampleRate: number;
  /** How many samples a frame decodes to, or 0 if it is damaged. */
  samplesIn(frame: Buffer): number;
}

/** What the container says. */
interface Stated {
  sampleRate: number;
  channels: number;
  bits: number;
}

type Mapping = (
  track: TrackEntry,
  frame: Buffer,
  stated: Stated,
) => Pick<Sound, "samplesIn"> & Partial<Stated> & { format: string; setUp?: Buffer };

const MAPPINGS: [RegExp, Mapping][] = [
  [/^A_AAC/, aac],
  [/^A_E?AC3/, (_, frame) => ({ ...dolbySetUp(frame), samplesIn: dolbySamples })],
  [/^A_OPUS$/, opus],
  [/^A_MPEG\/L[123]$/, mpegAudio],
  [/^A_FLAC$/, flac],
  [/^A_ALAC$/, alac],
  [/^A_PCM\/(INT\/(LIT|BIG)|FLOAT\/IEEE)$/, pcm],
];

const mappingOf = ({ codec }: TrackEntry) => MAPPINGS.find(([pattern]) => pattern.test(codec))?.[1];

export function isMappedSound(track: TrackEntry): boolean {
  return mappingOf(track) !== undefined;
}

/** An audio track as MP4 would describe it. `frame` is its first. */
export function soundOf(track: TrackEntry, frame: Buffer): Sound {
  const { settings } = track;
  const stated = {
    sampleRate: Math.round(settings.float(AUDIO.outputRate) ?? settings.float(AUDIO.sampleRate) ?? 8000),
    channels: settings.unsigned(AUDIO.channels) ?? 1,
    bits: settings.unsigned(AUDIO.bits) ?? 16,
  };
  const mapped = (mappingOf(track) as Mapping)(track, frame, stated);
  const { format, setUp = Buffer.alloc(0), samplesIn, sampleRate = stated.sampleRate, bits = 16 } = mapped;
  if (!(sampleRate >= 1 && sampleRate < 2 ** 24)) throw malformed("it states no possible sample rate");
  const fields = halfWords(stated.channels, bits, 0, 0, sampleRate < 2 ** 16 ? sampleRate : 0, 0);
  return { entry: sampleEntry(track, format, 0, 0, fields, setUp), sampleRate, samplesIn };
}

function aac(track: TrackEntry, _: Buffer, stated: Stated): ReturnType<Mapping> {
  const config = track.codecPrivate.length > 0 ? track.codecPrivate : aacConfigFromName(track, stated);
  const { objectType, sampleRate } = parseAacConfig(config, stated.sampleRate);
  const samples = AAC_FRAME_SAMPLES[objectType] ?? (objectType <= 4 && config[1] & 4 ? 960 : 1024);
  return { format: "mp4a", setUp: esds(track, 0x40, config), sampleRate, samplesIn: () => samples };
}

/** Old files have no set-up, but a name such as A_AAC/MPEG4/LC/SBR. */
function aacConfigFromName({ codec, settings }: TrackEntry, { channels }: Stated): Buffer {
  const objectType = 1 + ["MAIN", "LC", "SSR", "LTP"].indexOf(codec.split("/")[2]);
  const rateCode = AAC_SAMPLE_RATES.indexOf(settings.float(AUDIO.sampleRate) ?? 8000);
  if (objectType === 0 || rateCode < 0) throw malformed("its set-up is missing or cut short");
  return halfWords((objectType << 11) | (rateCode << 7) | (Math.min(7, channels) << 3));
}

/** `dOps` is Ogg's OpusHead in the other byte order. */
function opus(track: TrackEntry): ReturnType<Mapping> {
  const head = setUpOf(track, 19);
  const numbers = [head.subarray(10, 12), head.subarray(12, 16), head.subarray(16, 18)];
  const swapped = numbers.map((bytes) => Buffer.from(bytes).reverse());
  const setUp = box("dOps", Buffer.of(0, head[9]), ...swapped, head.subarray(18));
  return { format: "Opus", setUp, sampleRate: OPUS_RATE, samplesIn: opusSamples };
}

/** RFC 6716, section 3.1. */
function opusSamples(packet: Buffer): number {
  const mode = packet[0] >> 3;
  const each = mode < 12 ? [480, 960, 1920, 2880][mode % 4] : mode < 16 ? 480 << (mode % 2) : 120 << (mode % 4);
  return each * [1, 2, 2, (packet[1] ?? 0) & 0x3f][packet[0] & 3];
}

function mpegAudio(track: TrackEntry, _: Buffer, { sampleRate }: Stated): ReturnType<Mapping> {
  const isMpeg1 = sampleRate >= 32_000;
  const samples = track.codec.endsWith("1") ? 384 : track.codec.endsWith("3") && !isMpeg1 ? 576 : 1152;
  return { format: "mp4a", setUp: esds(track, isMpeg1 ? 0x6b : 0x69), samplesIn: () => samples };
}

/** Of the metadata only STREAMINFO is kept, and marked as the last: the rest may hold a cover picture. */
function flac(track: TrackEntry, _: Buffer, { bits }: Stated): ReturnType<Mapping> {
  const streamInfo = setUpOf(track, 42).subarray(8, 42);
  return {
    format: "fLaC",
    setUp: box("dfLa", 0, 0x80000000 + streamInfo.length, streamInfo),
    sampleRate: streamInfo.readUIntBE(10, 3) >> 4,
    bits,
    samplesIn: flacSamples,
  };
}

/** RFC 9639, section 9.1.1. */
function flacSamples(frame: Buffer): number {
  const code = frame[2] >> 4;
  if (code === 0) return 0;
  if (code !== 6 && code !== 7) return code === 1 ? 192 : code < 6 ? 144 << code : 1 << code;
  // An uncommon size follows the frame's number, which is coded as UTF-8 is.
  const at = 4 + Math.max(1, Math.clz32(~frame[4] & 0xff) - 24);
  return at + 2 > frame.length ? 0 : 1 + frame.readUIntBE(at, code - 5);
}

function alac(track: TrackEntry, _: Buffer, { bits }: Stated): ReturnType<Mapping> {
  const cookie = setUpOf(track, 24);
  const samples = cookie.readUInt32BE();
  return { format: "alac", setUp: box("alac", 0, cookie), bits, samplesIn: () => samples };
}

function pcm({ codec }: TrackEntry, _: Buffer, { channels, bits, sampleRate }: Stated): ReturnType<Mapping> {
  const isFloat = codec.endsWith("IEEE");
  if (!(isFloat ? [32, 64] : [8, 16, 24, 32]).includes(bits) || channels === 0)
    throw malformed(`it has ${channels} channels of ${bits} bits at ${sampleRate} Hz`);
  const isLittleEndian = !codec.endsWith("BIG");
  const samplesIn = (frame: Buffer): number => Math.floor((8 * frame.length) / bits / channels);
  if (bits === 8) return { format: "raw ", bits, samplesIn };
  if (bits === 16) return { format: isLittleEndian ? "sowt" : "twos", samplesIn };
  return {
    format: isFloat ? "fpcm" : "ipcm",
    setUp: box("pcmC", 0, Buffer.of(Number(isLittleEndian), bits)),
    bits,
    samplesIn,
  };
}
