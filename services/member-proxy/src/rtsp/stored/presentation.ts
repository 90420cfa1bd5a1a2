import { LibraryError } from "@covey/library";
import { leftOutIn, type RtpFormat, rtpFormat, type TrackOutline } from "@covey/media";
import type { Title } from "@covey/proto";
import { formatSdp } from "@covey/rtsp";
import type { TitleIndex } from "../../indexes/title-index.ts";
import { controlOf } from "../session/target.ts";

const FIRST_DYNAMIC_PAYLOAD_TYPE = 96;
const DYNAMIC_PAYLOAD_TYPES = 32;

/** A track that RTP can carry. */
export interface RtpTrack {
  track: TrackOutline;
  format: Omit<RtpFormat, "payloads">;
  payloadType: number;
  bytesPerSecond: number;
}

/** A title as RTSP offers it. */
export interface Presentation {
  title: Title;
  index: TitleIndex;
  durationSeconds: number;
  tracks: RtpTrack[];
  sdp: string;
}

const presentations = new WeakMap<TitleIndex, Presentation>();

export function presentationOf(index: TitleIndex): Presentation {
  const presentation = presentations.get(index) ?? present(index);
  presentations.set(index, presentation);
  return presentation;
}

function present(index: TitleIndex): Presentation {
  const { title, header } = index;
  const { durationSeconds } = header;
  const tracks: RtpTrack[] = [];
  const refused: { track: TrackOutline; cause: string }[] = [];
  // An SDP cannot name a default, and players take the first track of each kind.
  for (const track of header.tracks.toSorted((a, b) => Number(b.enabled) - Number(a.enabled))) {
    const format = rtpFormat(track);
    if ("refusal" in format) {
      refused.push({ track, cause: format.refusal });
      continue;
    }
    const payloadType =
      format.staticPayloadType ?? FIRST_DYNAMIC_PAYLOAD_TYPE + (tracks.length % DYNAMIC_PAYLOAD_TYPES);
    tracks.push({ track, format, payloadType, bytesPerSecond: meanRate(track) });
  }
  // A picture is worth having without its sound, but a film's sound alone would look like a fault of the player's.
  const lead = header.tracks.some(({ kind }) => kind === "video") ? "video" : "audio";
  if (!tracks.some(({ track }) => track.kind === lead))
    throw new LibraryError("unplayable", `${title.path}: ${refused.find(({ track }) => track.kind === lead)?.cause}`);
  const media = tracks.map(({ track, format, payloadType }) => ({
    ...format,
    kind: track.kind,
    payloadType,
    control: controlOf(track.id),
    language: track.language,
  }));
  return {
    title,
    index,
    durationSeconds,
    tracks,
    sdp: formatSdp({
      name: title.description?.titles[0]?.slice(0, 200) ?? title.path,
      information: [
        ...leftOutIn(header.tags),
        ...refused.map(({ track, cause }) => `Track ${track.id} is left out: ${cause}`),
      ].join("; "),
      version: title.version,
      durationSeconds,
      media,
    }),
  };
}

function meanRate({ sampleBytes, pages, timescale }: TrackOutline): number {
  return sampleBytes / Math.max(1, pages[pages.length - 1].endTicks / timescale);
}
