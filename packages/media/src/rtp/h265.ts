import { HEVC_SETS, readHevcConfig } from "../codecs/hevc-config.ts";
import type { DescribedTrack } from "../mp4/media-index.ts";
import type { SampleEntry } from "../mp4/sample-entry.ts";
import { fragmentFlags, nalPayloads } from "./nal-units.ts";
import { fragments, MAX_PAYLOAD_BYTES, type Payload, type RtpFormat } from "./payload.ts";

const DELIMITER = 35;
const LAST_H265_TYPE = 47;
const FRAGMENT = 49;

const typeOf = (unit: Buffer): number => (unit[0] >> 1) & 0x3f;

/** RFC 7798: single NAL unit packets and fragmentation units. */
export function h265Format(track: DescribedTrack, entries: SampleEntry[]): RtpFormat {
  const configs = entries.map(readHevcConfig);
  const [{ profile, arrays }] = configs;
  const parameters = [
    `profile-id=${profile[0] & 0x1f}`,
    `tier-flag=${(profile[0] >> 5) & 1}`,
    `level-id=${profile[11]}`,
  ];
  for (const [name, type] of Object.entries(HEVC_SETS)) {
    const units = arrays.flatMap((array) => (array.type === type ? array.units : []));
    if (units.length > 0) parameters.push(`sprop-${name}=${units.map((unit) => unit.toString("base64")).join(",")}`);
  }
  const setUps = configs.map((config) => ({ ...config, parameterSets: config.arrays.flatMap((array) => array.units) }));
  return {
    encoding: "H265",
    clockRate: 90_000,
    parameters: parameters.join(";"),
    payloads: nalPayloads(track, setUps, (unit) => typeOf(unit) === DELIMITER, unitPayloads),
  };
}

function unitPayloads(unit: Buffer): Payload[] {
  const type = typeOf(unit);
  // H.265 leaves the higher types unspecified (Dolby Vision uses two), and RTP takes them for its own packets.
  if (unit.length < 2 || type > LAST_H265_TYPE) return [];
  if (unit.length <= MAX_PAYLOAD_BYTES) return [{ header: [], body: unit }];
  const first = (unit[0] & 0x81) | (FRAGMENT << 1);
  return fragments(unit.subarray(2), 3, (isFirst, isLast) => [first, unit[1], fragmentFlags(isFirst, isLast) | type]);
}
