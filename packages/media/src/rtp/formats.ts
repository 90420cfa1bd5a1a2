import { PCM_FORMATS } from "../codecs/pcm-layout.ts";
import { MediaError } from "../mp4/media-error.ts";
import type { DescribedTrack } from "../mp4/media-index.ts";
import { decoderConfig, parseSampleEntry, type SampleEntry } from "../mp4/sample-entry.ts";
import { strippedHeaderOf } from "../mp4/stripped-header.ts";
import { aacFormat } from "./aac.ts";
import { ac3Format, eac3Format } from "./ac3.ts";
import { h264Format } from "./h264.ts";
import { h265Format } from "./h265.ts";
import { mp3Format } from "./mp3.ts";
import { mpeg4VisualFormat } from "./mpeg4-visual.ts";
import { opusFormat } from "./opus.ts";
import type { Refusal, RtpFormat } from "./payload.ts";
import { g711Format, pcmFormat } from "./pcm.ts";
import { recordedFormat } from "./recorded.ts";

interface Codec {
  name: string;
  /** Sample entry formats; where an `esds` box names the codec, its object type follows in hex. */
  tags: string[];
  /** `entries` holds the sample entry of each of the track's entry runs. A MediaError becomes a refusal. */
  format?: (track: DescribedTrack, entries: SampleEntry[]) => RtpFormat;
}

const CODECS: Codec[] = [
  { name: "H.264", tags: ["avc1", "avc3"], format: h264Format },
  { name: "AAC", tags: ["mp4a.40", "mp4a.66", "mp4a.67", "mp4a.68"], format: aacFormat },
  { name: "H.265", tags: ["hvc1", "hev1"], format: h265Format },
  { name: "MPEG-4 Part 2", tags: ["mp4v.20"], format: mpeg4VisualFormat },
  { name: "AV1", tags: ["av01"] },
  { name: "VP9", tags: ["vp09"] },
  { name: "MP3", tags: ["mp4a.69", "mp4a.6b", ".mp3"], format: mp3Format },
  { name: "Opus", tags: ["Opus"], format: opusFormat },
  { name: "AC-3", tags: ["ac-3"], format: ac3Format },
  { name: "E-AC-3", tags: ["ec-3"], format: eac3Format },
  { name: "PCM", tags: PCM_FORMATS, format: pcmFormat },
  { name: "G.711", tags: ["ulaw", "alaw"], format: g711Format },
];

/** Its `payloads` are right only for the samples that `track` has. */
export function rtpFormat(track: DescribedTrack): RtpFormat | Refusal {
  const recorded = recordedFormat(track);
  if (recorded) return recorded;
  let name = `the ${track.kind} track`;
  try {
    const entries = track.entryRuns.map(({ entry }) => parseSampleEntry(track.kind, track.sampleEntries[entry]));
    const tags = entries.map(codecTag);
    const codec = CODECS.find((candidate) => candidate.tags.includes(tags[0]));
    name = codec ? `${codec.name} (${tags[0]})` : `the codec ${tags[0]}`;
    if (!codec?.format) return { refusal: `${name} has no RTP mapping here` };
    const other = tags.find((tag) => !codec.tags.includes(tag));
    if (other) return { refusal: `the track changes from ${name} to ${other}` };
    return withHeader(codec.format(track, entries), strippedHeaderOf(track));
  } catch (error) {
    if (!(error instanceof MediaError)) throw error;
    return { refusal: `${name} cannot be sent: ${error.message}` };
  }
}

function withHeader(format: RtpFormat, header: Buffer | undefined): RtpFormat {
  if (!header) return format;
  const { payloads, isDisposable } = format;
  const whole = (sample: Buffer): Buffer => Buffer.concat([header, sample]);
  return {
    ...format,
    payloads: (sample, sampleNumber) => payloads(whole(sample), sampleNumber),
    isDisposable: isDisposable && ((sample) => isDisposable(whole(sample))),
  };
}

function codecTag(entry: SampleEntry): string {
  const format = entry.format.replace(/[^ -~]/g, "?");
  const objectType = decoderConfig(entry)?.objectType;
  return objectType === undefined ? format : `${format}.${objectType.toString(16).padStart(2, "0")}`;
}
