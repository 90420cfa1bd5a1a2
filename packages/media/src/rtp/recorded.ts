import type { TrackInfo } from "../mp4/media-index.ts";
import type { Payload, RtpFormat } from "./payload.ts";

/**
 * A recording is indexed as an MP4 file is, so that it is cached, sought and paced by the same code. A sample is the RTP
 * payloads that share a timestamp, each behind its 16-bit length. The sample entry is this tag and the format as JSON.
 */
const TAG = Buffer.from("\0\0\0\0rtp ");
/** The sound formats in which the marker ends a frame, as against beginning a talkspurt. */
const MARKED_SOUND = /^(mpeg4-generic|mp4a-latm|e?ac3)$/i;

export interface PacketFormat {
  kind: "video" | "audio";
  payloadType: number;
  encoding: string;
  clockRate: number;
  channels?: number;
  parameters: string;
}

export function recordedEntry({ kind, payloadType, encoding, clockRate, channels, parameters }: PacketFormat): Buffer {
  return Buffer.concat([
    TAG,
    Buffer.from(JSON.stringify({ kind, payloadType, encoding, clockRate, channels, parameters })),
  ]);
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
