import { readAvcConfig } from "../codecs/avc-config.ts";
import type { DescribedTrack } from "../mp4/media-index.ts";
import type { SampleEntry } from "../mp4/sample-entry.ts";
import { fragmentFlags, nalPayloads, nalUnits } from "./nal-units.ts";
import { fragments, MAX_PAYLOAD_BYTES, type Payload, type RtpFormat } from "./payload.ts";

const TYPE_MASK = 0x1f;
const REFERENCE_MASK = 0x60;
const DELIMITER = 9;
const LAST_H264_TYPE = 23;
const FU_A = 28;

/** RFC 6184, packetization mode 1: single NAL unit packets and FU-A. */
export function h264Format(track: DescribedTrack, entries: SampleEntry[]): RtpFormat {
  const configs = entries.map(readAvcConfig);
  const { profileLevelId, parameterSets } = configs[0];
  const parameters = ["packetization-mode=1", `profile-level-id=${profileLevelId}`];
  // An avc3 track may carry its parameter sets in the samples alone.
  if (parameterSets.length > 0) {
    parameters.push(`sprop-parameter-sets=${parameterSets.map((set) => set.toString("base64")).join(",")}`);
  }

  return {
    encoding: "H264",
    clockRate: 90_000,
    parameters: parameters.join(";"),
    payloads: nalPayloads(track, configs, (unit) => (unit[0] & TYPE_MASK) === DELIMITER, unitPayloads),
    isDisposable: (sample) =>
      nalUnits(sample, configs[0].lengthBytes).every((unit) => (unit[0] & REFERENCE_MASK) === 0),
  };
}

function unitPayloads(unit: Buffer): Payload[] {
  const type = unit[0] & TYPE_MASK;
  // H.264 leaves these types unspecified, and a receiver would take them for RTP's own packet types.
  if (type === 0 || type > LAST_H264_TYPE) return [];
  if (unit.length <= MAX_PAYLOAD_BYTES) return [{ header: [], body: unit }];
  const indicator = (unit[0] & ~TYPE_MASK) | FU_A;
  return fragments(unit.subarray(1), 2, (first, last) => [indicator, fragmentFlags(first, last) | type]);
}
