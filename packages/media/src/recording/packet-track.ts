import { allocateSamples, type Track } from "../mp4/media-index.ts";
import { type PacketFormat, recordedEntry } from "../rtp/recorded.ts";

export interface RecordedSample {
  offset: number;
  size: number;
  /** In ticks from the title's start. */
  time: number;
  isKey: boolean;
}

export function encodePacketSample(payloads: readonly Buffer[]): Buffer {
  return Buffer.concat(payloads.flatMap((payload) => [Buffer.of(payload.length >> 8, payload.length & 255), payload]));
}

/** RTP has no decode times. The presentation times, sorted and made early enough, serve as well. */
export function packetTrack(id: number, format: PacketFormat, recorded: readonly RecordedSample[]): Track {
  const samples = allocateSamples(recorded.length);
  const sorted = Float64Array.from(recorded, ({ time }) => time).sort();
  const lead = recorded.reduce((most, { time }, i) => Math.max(most, sorted[i] - time), 0);
  const shift = sorted[0] - lead;
  for (const [i, { offset, size, time, isKey }] of recorded.entries()) {
    samples.offsets[i] = offset;
    samples.sizes[i] = size;
    samples.decodeTimes[i] = sorted[i] - sorted[0];
    samples.compositionOffsets[i] = time - shift - samples.decodeTimes[i];
    samples.keys[i] = Number(isKey || i === 0);
  }
  const span = sorted[recorded.length - 1] - sorted[0];
  samples.decodeTimes[recorded.length] = span + Math.ceil(span / Math.max(1, recorded.length - 1));
  const { kind, clockRate } = format;
  return {
    id,
    kind,
    timescale: clockRate,
    language: "und",
    enabled: true,
    shift,
    endSeconds: (sorted[0] + samples.decodeTimes[recorded.length]) / clockRate,
    width: 0,
    height: 0,
    matrix: Buffer.alloc(36),
    sampleEntries: [recordedEntry(format)],
    entryRuns: [{ firstSample: 0, entry: 0 }],
    samples,
  };
}
