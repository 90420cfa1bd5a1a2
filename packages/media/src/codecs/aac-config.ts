import { MediaError } from "../mp4/media-error.ts";
import { Bits } from "./bits.ts";

export const AAC_SAMPLE_RATES = [
  96000, 88200, 64000, 48000, 44100, 32000, 24000, 22050, 16000, 12000, 11025, 8000, 7350,
];
const CHANNELS: Partial<Record<number, number>> = {
  1: 1,
  2: 2,
  3: 3,
  4: 4,
  5: 5,
  6: 6,
  7: 8,
  11: 7,
  12: 8,
  13: 24,
  14: 8,
};
const LAST_PLAIN_TYPE = 4;
const SBR = 5;
const PARAMETRIC_STEREO = 29;
const SBR_SYNC = 0x2b7;
const PARAMETRIC_STEREO_SYNC = 0x548;

/** What a decoder puts out for an AudioSpecificConfig (ISO/IEC 14496-3, section 1.6.2.1). */
export function parseAacConfig(
  config: Buffer,
  containerRate?: number,
): { objectType: number; sampleRate: number; channels: number | undefined } {
  const bits = new Bits(config);
  let objectType = readObjectType(bits);
  const coreRate = readSampleRate(bits);
  let sampleRate = coreRate;
  const layout = bits.read(4);
  let channels = CHANNELS[layout];
  let stereo = objectType === PARAMETRIC_STEREO;

  if (objectType === SBR || objectType === PARAMETRIC_STEREO) {
    sampleRate = readSampleRate(bits);
    objectType = readObjectType(bits);
  }
  if (objectType <= LAST_PLAIN_TYPE) {
    bits.skip(1); // The frame length.
    if (bits.read(1)) bits.skip(14); // The delay of a core coder.
    bits.skip(1); // An extension that these types do not have.
    if (layout === 0) channels = readProgramChannels(bits);
    // HE-AAC can also be announced at the end, where older decoders do not look.
    if (bits.remaining >= 17 && bits.read(11) === SBR_SYNC && readObjectType(bits) === SBR && bits.read(1)) {
      sampleRate = readSampleRate(bits);
      stereo = bits.remaining >= 12 && bits.read(11) === PARAMETRIC_STEREO_SYNC && bits.read(1) === 1;
    }
  }
  // HE-AAC may also keep quiet about its doubled rate, which then shows only in the container.
  if (sampleRate === coreRate && coreRate <= 24_000 && containerRate === 2 * coreRate) sampleRate = containerRate;
  return {
    objectType: stereo ? PARAMETRIC_STEREO : sampleRate > coreRate ? SBR : objectType,
    sampleRate,
    channels: stereo && channels === 1 ? 2 : channels,
  };
}

function readObjectType(bits: Bits): number {
  const type = bits.read(5);
  return type === 31 ? 32 + bits.read(6) : type;
}

function readSampleRate(bits: Bits): number {
  const code = bits.read(4);
  const rate = code === 15 ? bits.read(24) : AAC_SAMPLE_RATES[code];
  if (!rate) throw new MediaError("malformed", "its set-up names no sample rate");
  return rate;
}

/** Counts the channels of a program_config_element, which spells out a layout that has no number. */
function readProgramChannels(bits: Bits): number {
  bits.skip(10);
  const elements = bits.read(4) + bits.read(4) + bits.read(4);
  const lowFrequency = bits.read(2);
  const trailingBits = 4 * lowFrequency + 4 * bits.read(3) + 5 * bits.read(4);
  for (const mixdownBits of [4, 4, 3]) if (bits.read(1)) bits.skip(mixdownBits);
  let channels = lowFrequency;
  for (let i = 0; i < elements; i++) channels += bits.read(5) & 0x10 ? 2 : 1;
  bits.skip(trailingBits);
  bits.skip(bits.remaining % 8);
  bits.skip(8 * bits.read(8)); // A comment.
  return channels;
}
