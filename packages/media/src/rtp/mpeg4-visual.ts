import { visualProfile } from "../codecs/codec-string.ts";
import { type DescribedTrack, entryRunOf, isKeySample } from "../mp4/media-index.ts";
import { decoderConfig, type SampleEntry } from "../mp4/sample-entry.ts";
import { fragments, type RtpFormat } from "./payload.ts";

/** RFC 6416, section 5: the bit stream as it is. */
export function mpeg4VisualFormat(track: DescribedTrack, entries: SampleEntry[]): RtpFormat {
  const configs = entries.map((entry) => decoderConfig(entry)?.config ?? Buffer.alloc(0));
  const config = configs[0].length > 0 ? `;config=${configs[0].toString("hex")}` : "";
  return {
    encoding: "MP4V-ES",
    clockRate: 90_000,
    parameters: `profile-level-id=${visualProfile(configs[0])}${config}`,
    payloads(sample, number) {
      const needsSetUp = configs.length > 1 && isKeySample(track, number);
      return fragments(needsSetUp ? Buffer.concat([configs[entryRunOf(track, number)], sample]) : sample, 0, () => []);
    },
  };
}
