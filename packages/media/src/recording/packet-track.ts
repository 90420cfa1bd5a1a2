import { allocateSamples, type Track, type TrackInfo } from "../mp4/media-index.ts";
import type { Payload, RtpFormat } from "../rtp/payload.ts";

/**
 * A recording is indexed as an MP4 file is, so that it is cached, sought and paced by the same code. A sample is the RTP
 * payloads that share a timestamp, each behind its 16-bit length. The sample entry is this tag and the format as JSON.
 */
const TAG = Buffer.from("\0\0\0\0rtp ");
/** The sound formats in which the marker ends a frame, as against beginning a talkspurt. */
const MARKED_SOUND = /^(mpeg4-generic|mp4a-latm)$/i;

export interface PacketFormat {
  kind: "video" | "audio";
  payloadType: number;
  encoding: string;
  clockRate: number;
  channels?: number;
  parameters: string;
}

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
  const { kind, payloadType, encoding, clockRate, channels, parameters } = format;
  const entry = Buffer.concat([
    TAG,
    Buffer.from(JSON.stringify({ kind, payloadType, encoding, clockRate, channels, parameters })),
  ]);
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
    sampleEntries: [entry],
    entryRuns: [{ firstSample: 0, entry: 0 }],
    samples,
  };
}

/** Undefined for a track of an MP4 file. */
export function recordedFormat({ sampleEntries: [entry] }: TrackInfo): RtpFormat | undefined {
  if (!entry.subarray(0, TAG.length).equals(TAG)) return undefined;
  const { kind, payloadType, ...format }: PacketFormat = JSON.parse(entry.toString("utf8", TAG.length));
  return {
    ...format,
    staticPayloadType: payloadType < 96 ? payloadType : undefined,
    isUnmarked: kind === "audio" && !MARKED_SOUND.test(format.encoding),
    payloads,
  };
}

function payloads(sample: Buffer): Payload[] {
  const found: Payload[] = [];
  for (let at = 0; at + 2 <= sample.length; at += 2 + sample.readUInt16BE(at)) {
    found.push({ header: [], body: sample.subarray(at + 2, at + 2 + sample.readUInt16BE(at)) });
  }
  return found;
}
