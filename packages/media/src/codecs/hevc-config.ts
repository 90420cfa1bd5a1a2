import { Fields } from "../mp4/fields.ts";
import { type SampleEntry, setUpBox } from "../mp4/sample-entry.ts";

export const HEVC_SETS = { vps: 32, sps: 33, pps: 34 };

export interface HevcConfig {
  /** The profile, tier and level: twelve bytes. */
  profile: Buffer;
  lengthBytes: number;
  /** `at` is where each array begins in the hvcC box's body. */
  arrays: { type: number; units: Buffer[]; at: number }[];
}

/** ISO/IEC 14496-15, HEVCDecoderConfigurationRecord. */
export function readHevcConfig(entry: SampleEntry): HevcConfig {
  const body = setUpBox(entry, "hvcC");
  const fields = new Fields(body, "the hvcC box").skip(1);
  const profile = fields.bytes(12);
  const lengthBytes = (fields.skip(8).u8() & 3) + 1;
  const arrays = Array.from({ length: fields.u8() }, () => ({
    at: body.length - fields.remaining,
    type: fields.u8() & 0x3f,
    units: Array.from({ length: fields.u16() }, () => fields.bytes(fields.u16())).filter((unit) => unit.length > 0),
  }));
  return { profile, lengthBytes, arrays };
}
