import { Fields } from "../mp4/fields.ts";
import { decoderConfig, type SampleEntry, setUpBox } from "../mp4/sample-entry.ts";
import { parseAacConfig } from "./aac-config.ts";
import { readHevcConfig } from "./hevc-config.ts";

const MPEG4_VISUAL = 0x20;
const MPEG4_AUDIO = 0x40;
const SEQUENCE_START = Buffer.of(0, 0, 1, 0xb0);

const hex = (value: number): string => value.toString(16).toUpperCase();
const twoDigits = (value: number): string => `${value}`.padStart(2, "0");

/** A codec's name for a `codecs` parameter (RFC 6381, and each codec's own binding to MP4). */
export function codecString(entry: SampleEntry): string {
  const { format } = entry;
  const setUp = (type: string): Fields => new Fields(setUpBox(entry, type), `the ${type} box`);
  switch (format) {
    case "avc1":
    case "avc3":
      return `${format}.${setUp("avcC").skip(1).bytes(3).toString("hex")}`;
    case "hvc1":
    case "hev1":
      return `${format}.${hevcProfile(readHevcConfig(entry).profile)}`;
    case "av01": {
      const [, first, second] = setUp("av1C").bytes(3);
      const depth = second & 0x40 ? (second & 0x20 ? 12 : 10) : 8;
      return `av01.${first >> 5}.${twoDigits(first & 0x1f)}${second & 0x80 ? "H" : "M"}.${twoDigits(depth)}`;
    }
    case "vp09": {
      const [profile, level, packed] = setUp("vpcC").skip(4).bytes(3);
      return `vp09.${[profile, level, packed >> 4].map(twoDigits).join(".")}`;
    }
    case "Opus":
      return "opus";
    default:
      return mpeg4String(entry) ?? format.replace(/[^\w-]/g, "");
  }
}

/** The profile and level that an MPEG-4 Part 2 set-up names; Simple Profile level 1 if it names none. */
export function visualProfile(config: Buffer): number {
  const at = config.indexOf(SEQUENCE_START);
  return at < 0 ? 1 : (config[at + SEQUENCE_START.length] ?? 1);
}

function mpeg4String(entry: SampleEntry): string | undefined {
  const decoder = decoderConfig(entry);
  if (!decoder) return undefined;
  const name = `${entry.sound ? "mp4a" : "mp4v"}.${hex(decoder.objectType).padStart(2, "0")}`;
  if (decoder.objectType === MPEG4_VISUAL) return `${name}.${visualProfile(decoder.config)}`;
  if (decoder.objectType !== MPEG4_AUDIO) return name;
  return `${name}.${parseAacConfig(decoder.config, entry.sound?.sampleRate).objectType}`;
}

/** ISO/IEC 14496-15, annex E.3. */
function hevcProfile(profile: Buffer): string {
  const space = ["", "A", "B", "C"][profile[0] >> 6];
  const reversedFlags = Number.parseInt(
    [...profile.readUInt32BE(1).toString(2).padStart(32, "0")].reverse().join(""),
    2,
  );
  const constraints = [...profile.subarray(5, 11)];
  while (constraints.at(-1) === 0) constraints.pop();
  const level = `${profile[0] & 0x20 ? "H" : "L"}${profile[11]}`;
  return [`${space}${profile[0] & 0x1f}`, hex(reversedFlags), level, ...constraints.map(hex)].join(".");
}
