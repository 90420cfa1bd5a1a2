import { Fields } from "../mp4/fields.ts";
import { type SampleEntry, setUpBox } from "../mp4/sample-entry.ts";

interface AvcConfig {
  profileLevelId: string;
  lengthBytes: number;
  parameterSets: Buffer[];
}

/** ISO/IEC 14496-15, AVCDecoderConfigurationRecord. */
export function readAvcConfig(entry: SampleEntry): AvcConfig {
  const fields = new Fields(setUpBox(entry, "avcC"), "the avcC box").skip(1);
  const readSets = (length: number) => Array.from({ length }, () => fields.bytes(fields.u16()));
  return {
    profileLevelId: fields.bytes(3).toString("hex"),
    lengthBytes: (fields.u8() & 3) + 1,
    parameterSets: [...readSets(fields.u8() & 0x1f), ...readSets(fields.u8())].filter((set) => set.length > 0),
  };
}
