import { Bits } from "./bits.ts";

// The frame headers of AC-3 and E-AC-3 (ETSI TS 102 366, section 4.3 and annex E).

const SYNC = 0x0b77;
const LAST_AC3_VERSION = 10;
const SAMPLE_RATES = [48_000, 44_100, 32_000];
const KILOBITS = [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384, 448, 512, 576, 640];
const BLOCK_SAMPLES = 256;

interface SyncFrame {
  sizeBytes: number;
  /** 0 for a frame that plays alongside another. */
  samples: number;
  sampleRate: number;
  rateCode: number;
  /** `bsid`, `bsmod`, and `acmod` followed by `lfeon`. */
  version: number;
  service: number;
  layout: number;
  bitRateCode?: number;
  /** For a dependent substream, the speakers that it adds. */
  addedSpeakers?: number;
}

/** The frames at the front of a sample, up to the first bytes that are none. */
export function syncFrames(sample: Buffer): SyncFrame[] {
  const frames: SyncFrame[] = [];
  for (let at = 0; at + 16 <= sample.length && sample.readUInt16BE(at) === SYNC; ) {
    const bits = new Bits(sample.subarray(at + 2));
    const frame = sample[at + 5] >> 3 <= LAST_AC3_VERSION ? readAc3(bits) : readEnhanced(bits);
    if (!(frame.sizeBytes > 0 && frame.sampleRate > 0)) break;
    frames.push(frame);
    at += frame.sizeBytes;
  }
  return frames;
}

function readAc3(bits: Bits): SyncFrame {
  bits.skip(16);
  const [rateCode, bitRateCode, isPadded, version, service, mode] = [2, 5, 1, 5, 3, 3].map((count) => bits.read(count));
  // Mix levels and the surround mode, for the layouts that have them.
  for (const isThere of [mode & 1 && mode !== 1, mode & 4, mode === 2]) if (isThere) bits.skip(2);
  const sampleRate = SAMPLE_RATES[rateCode];
  const words = Math.floor((96_000 * KILOBITS[bitRateCode]) / sampleRate) + (sampleRate === 44_100 ? isPadded : 0);
  const layout = 2 * mode + bits.read(1);
  return {
    sizeBytes: 2 * words,
    samples: 6 * BLOCK_SAMPLES,
    sampleRate,
    rateCode,
    version,
    service,
    layout,
    bitRateCode,
  };
}

function readEnhanced(bits: Bits): SyncFrame {
  const [type, substream, words, rateCode, blocksCode, layout, version] = [2, 3, 11, 2, 2, 4, 5].map((count) =>
    bits.read(count),
  );
  const isHalfRate = rateCode === 3;
  const sampleRate = isHalfRate ? SAMPLE_RATES[blocksCode] / 2 : SAMPLE_RATES[rateCode];
  const frame = { sizeBytes: 2 * (words + 1), samples: 0, sampleRate, rateCode, version, service: 0, layout };
  if (type === 1) return { ...frame, addedSpeakers: readAddedSpeakers(bits, layout) };
  const blocks = isHalfRate ? 6 : [1, 2, 3, 6][blocksCode];
  return substream === 0 ? { ...frame, samples: blocks * BLOCK_SAMPLES } : frame;
}

/** `chanmap` as `chan_loc`, which lists the speakers beyond 5.1 in the opposite order. */
function readAddedSpeakers(bits: Bits, layout: number): number {
  for (let programmes = layout >> 1 === 0 ? 2 : 1; programmes > 0; programmes--) if (bits.read(6) & 1) bits.skip(8);
  const map = bits.read(1) ? bits.read(16) : 0;
  return [10, 9, 8, 7, 6, 5, 4, 3, 1].reduce((speakers, bit, i) => speakers | (((map >> bit) & 1) << i), 0);
}
