import { parseAacConfig } from "../codecs/aac-config.ts";
import { MediaError } from "../mp4/media-error.ts";
import { type DescribedTrack, largestSampleBytes } from "../mp4/media-index.ts";
import { decoderConfig, type SampleEntry } from "../mp4/sample-entry.ts";
import { fragments, type Payload, type RtpFormat } from "./payload.ts";

const MODE = "streamtype=5;profile-level-id=1;mode=AAC-hbr;sizelength=13;indexlength=3;indexdeltalength=3";
const MAX_UNIT_BYTES = 2 ** 13 - 1;
const AU_HEADER_BITS = 16;

/** RFC 3640, mode AAC-hbr, with one access unit a packet. */
export function aacFormat(track: DescribedTrack, entries: SampleEntry[]): RtpFormat {
  const [config, ...later] = entries.map((entry) => decoderConfig(entry)?.config ?? Buffer.alloc(0));
  if (later.some((other) => !other.equals(config))) throw new MediaError("malformed", "its set-up changes midway");
  if (largestSampleBytes(track) > MAX_UNIT_BYTES) {
    throw new MediaError("too-large", `it has a frame of more than ${MAX_UNIT_BYTES} bytes`);
  }

  const { sound } = entries[0];
  const { sampleRate, channels } = parseAacConfig(config, sound?.sampleRate);
  return {
    encoding: "MPEG4-GENERIC",
    clockRate: sampleRate,
    channels: channels ?? sound?.channels,
    parameters: `${MODE};config=${config.toString("hex")}`,
    payloads,
  };
}

function payloads(unit: Buffer): Payload[] {
  // Each fragment states the size of the whole unit (section 3.2.3.1).
  const header = [0, AU_HEADER_BITS, unit.length >> 5, (unit.length << 3) & 0xff];
  return fragments(unit, header.length, () => header);
}
