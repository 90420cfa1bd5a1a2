import { LibraryError } from "@covey/library";
import {
  decodeSeconds,
  keySampleAt,
  type MediaIndex,
  presentationSeconds,
  type RtpFormat,
  rtpFormat,
  sampleAt,
  type Track,
} from "@covey/media";
import type { Title } from "@covey/proto";
import { formatSdp } from "@covey/rtsp";
import { controlOf } from "./target.ts";

const RUN_SECONDS = 0.5;
const RUN_BYTES = 512 * 1024;
const FIRST_DYNAMIC_PAYLOAD_TYPE = 96;
const DYNAMIC_PAYLOAD_TYPES = 32;
/** A Range is written to the millisecond, so a client that echoes one may name a time just before its key frame. */
const ROUNDING_SECONDS = 0.001;

/** A track that RTP can carry. */
export interface RtpTrack {
  track: Track;
  format: RtpFormat;
  payloadType: number;
  bytesPerSecond: number;
  /** The first sample of each run, and then the sample count. A run is packetized once for all viewers. */
  runStarts: number[];
}

/** A title as RTSP offers it. */
export interface Presentation {
  title: Title;
  durationSeconds: number;
  tracks: RtpTrack[];
  sdp: string;
}

const presentations = new WeakMap<MediaIndex, Presentation>();

export function presentationOf(title: Title, index: MediaIndex): Presentation {
  const presentation = presentations.get(index) ?? present(title, index);
  presentations.set(index, presentation);
  return presentation;
}

function present(title: Title, { tracks: all, durationSeconds }: MediaIndex): Presentation {
  const tracks: RtpTrack[] = [];
  const refusals = new Map<Track["kind"], string>();
  for (const track of all) {
    const format = rtpFormat(track);
    if ("refusal" in format) {
      refusals.set(track.kind, format.refusal);
      continue;
    }
    const payloadType =
      format.staticPayloadType ?? FIRST_DYNAMIC_PAYLOAD_TYPE + (tracks.length % DYNAMIC_PAYLOAD_TYPES);
    tracks.push({ track, format, payloadType, bytesPerSecond: meanRate(track), runStarts: cutRuns(track) });
  }
  // Sound without its picture, or the reverse, would look like a fault of the player's.
  for (const [kind, refusal] of refusals) {
    if (!tracks.some(({ track }) => track.kind === kind))
      throw new LibraryError("unplayable", `${title.path}: ${refusal}`);
  }
  const media = tracks.map(({ track, format, payloadType }) => ({
    ...format,
    kind: track.kind,
    payloadType,
    control: controlOf(track.id),
    language: track.language,
  }));
  return {
    title,
    durationSeconds,
    tracks,
    sdp: formatSdp({
      name: title.description?.titles[0]?.slice(0, 200) ?? title.path,
      version: title.version,
      durationSeconds,
      media,
    }),
  };
}

function meanRate({ samples, timescale }: Track): number {
  const seconds = samples.decodeTimes[samples.count] / timescale;
  return samples.sizes.reduce((sum, size) => sum + size, 0) / Math.max(1, seconds);
}

function cutRuns(track: Track): number[] {
  const { count, sizes } = track.samples;
  const starts = [0];
  let bytes = 0;
  for (let sample = 0; sample < count; sample++) {
    if (
      bytes >= RUN_BYTES ||
      decodeSeconds(track, sample) - decodeSeconds(track, starts[starts.length - 1]) >= RUN_SECONDS
    ) {
      starts.push(sample);
      bytes = 0;
    }
    bytes += sizes[sample];
  }
  return [...starts, count];
}

/** Where play really starts when `seconds` is asked for: the time of a key frame, and each track's first sample. */
export function findStart(tracks: readonly Track[], seconds: number): { seconds: number; samples: number[] } {
  const lead = tracks.find((track) => track.kind === "video") ?? tracks[0];
  const keySeconds = presentationSeconds(lead, keySampleAt(lead, seconds + ROUNDING_SECONDS));
  const from = Math.min(keySeconds, seconds + ROUNDING_SECONDS);
  const samples = tracks.map((track) => {
    // From the top, sound needs the frames that prime its decoder, which lie before time 0.
    if (track.kind === "audio" && seconds === 0) return sampleAt(track, Math.min(from, 0) - RUN_SECONDS);
    return track !== lead && from >= track.endSeconds ? track.samples.count : keySampleAt(track, from);
  });
  const firstShown = tracks.flatMap((track, i) =>
    samples[i] < track.samples.count ? presentationSeconds(track, samples[i]) : [],
  );
  // The picture may begin late; what else there is plays meanwhile, and mere emptiness is skipped.
  const start = keySeconds <= from ? keySeconds : Math.max(seconds, Math.min(...firstShown));
  return { seconds: Math.max(0, start), samples };
}
