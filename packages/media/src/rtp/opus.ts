import { Fields } from "../mp4/fields.ts";
import { MediaError } from "../mp4/media-error.ts";
import { type DescribedTrack, largestSampleBytes } from "../mp4/media-index.ts";
import { type SampleEntry, setUpBox } from "../mp4/sample-entry.ts";
import type { RtpFormat } from "./payload.ts";

/** The most that a UDP datagram holds. An Opus packet cannot be split, so a long one is left to IP to fragment. */
const MAX_OPUS_BYTES = 65_000;

/** RFC 7587, which always names 48 kHz and two channels. */
export function opusFormat(track: DescribedTrack, [entry]: SampleEntry[]): RtpFormat {
  const channels = new Fields(setUpBox(entry, "dOps"), "the dOps box").skip(1).u8();
  if (channels > 2)
    throw new MediaError("too-large", `it has ${channels} channels, and RTP carries Opus with two at most`);
  if (largestSampleBytes(track) > MAX_OPUS_BYTES) throw new MediaError("too-large", "a packet is too long");
  return {
    encoding: "opus",
    clockRate: 48_000,
    channels: 2,
    isUnmarked: true,
    parameters: `sprop-stereo=${channels === 2 ? 1 : 0}`,
    payloads: (packet) => (packet.length > 0 ? [{ header: [], body: packet }] : []),
  };
}
