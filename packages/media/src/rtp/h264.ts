import { ofType } from "../mp4/box.ts";
import { Fields } from "../mp4/fields.ts";
import { MediaError } from "../mp4/media-error.ts";
import type { Track } from "../mp4/media-index.ts";
import type { SampleEntry } from "../mp4/sample-entry.ts";
import { nalUnits } from "./nal-units.ts";
import { fragments, MAX_PAYLOAD_BYTES, type Payload, type RtpFormat } from "./payload.ts";

const TYPE_MASK = 0x1f;
const DELIMITER = 9;
const LAST_H264_TYPE = 23;
const FU_A = 28;
const FU_START = 0x80;
const FU_END = 0x40;

interface AvcConfig {
  profileLevelId: string;
  lengthBytes: number;
  parameterSets: Buffer[];
}

/** RFC 6184, packetization mode 1: single NAL unit packets and FU-A. */
export function h264Format(track: Track, entries: SampleEntry[]): RtpFormat {
  const configs = entries.map(readConfig);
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
    payloads(sample, sampleNumber) {
      const config = configs[track.entryRuns.findLastIndex((run) => run.firstSample <= sampleNumber)];
      const units = nalUnits(sample, config.lengthBytes);
      // The SDP names only the first set-up. Where there are more, each key frame brings its own.
      if (configs.length > 1 && track.samples.keys[sampleNumber] && units.length > 0) {
        units.splice((units[0][0] & TYPE_MASK) === DELIMITER ? 1 : 0, 0, ...config.parameterSets);
      }
      const payloads: Payload[] = [];
      for (const unit of units) for (const payload of unitPayloads(unit)) payloads.push(payload);
      return payloads;
    },
  };
}

function unitPayloads(unit: Buffer): Payload[] {
  const type = unit[0] & TYPE_MASK;
  // H.264 leaves these types unspecified, and a receiver would take them for RTP's own packet types.
  if (type === 0 || type > LAST_H264_TYPE) return [];
  if (unit.length <= MAX_PAYLOAD_BYTES) return [{ header: [], body: unit }];
  const indicator = (unit[0] & ~TYPE_MASK) | FU_A;
  return fragments(unit.subarray(1), 2, (first, last) => [
    indicator,
    (first ? FU_START : 0) | (last ? FU_END : 0) | type,
  ]);
}

/** ISO/IEC 14496-15, AVCDecoderConfigurationRecord. */
function readConfig(entry: SampleEntry): AvcConfig {
  const [avcC] = ofType(entry.boxes, "avcC");
  if (!avcC) throw new MediaError("malformed", "it has no avcC box");
  const fields = new Fields(avcC.body, "the avcC box").skip(1);
  const readSets = (length: number) => Array.from({ length }, () => fields.bytes(fields.u16()));
  return {
    profileLevelId: fields.bytes(3).toString("hex"),
    lengthBytes: (fields.u8() & 3) + 1,
    parameterSets: [...readSets(fields.u8() & 0x1f), ...readSets(fields.u8())].filter((set) => set.length > 0),
  };
}
