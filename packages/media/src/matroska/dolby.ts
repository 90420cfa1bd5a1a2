import { syncFrames } from "../codecs/ac3-frames.ts";
import { box, word } from "../hls/write-box.ts";
import { malformed } from "./ebml.ts";

// Matroska has no set-up for AC-3 and E-AC-3, so MP4's is made from a frame (ETSI TS 102 366, annexes E and F).

export function dolbySetUp(sample: Buffer): { format: string; setUp: Buffer; sampleRate: number } {
  const frames = syncFrames(sample);
  if (!frames[0]?.samples) throw malformed("it does not start with an AC-3 frame");
  const { sampleRate, rateCode, version, service, layout, bitRateCode } = frames[0];
  if (bitRateCode !== undefined && frames.every((frame) => frame.bitRateCode !== undefined)) {
    const fields = (rateCode << 22) | (version << 17) | (service << 14) | (layout << 10) | (bitRateCode << 5);
    return { format: "ac-3", setUp: box("dac3", word(fields).subarray(1)), sampleRate };
  }
  const kilobits = Math.min(0x1fff, Math.round((sample.length * sampleRate) / dolbySamples(sample) / 125));
  const added = frames.find((frame) => frame.addedSpeakers !== undefined)?.addedSpeakers;
  const dependents = added === undefined ? [0] : [2 | (added >> 8), added];
  const stream = [(rateCode << 6) | (version << 1), (service << 4) | layout, ...dependents];
  return { format: "ec-3", setUp: box("dec3", Buffer.of(kilobits >> 5, kilobits << 3, ...stream)), sampleRate };
}

export function dolbySamples(sample: Buffer): number {
  return syncFrames(sample).reduce((sum, { samples }) => sum + samples, 0);
}
