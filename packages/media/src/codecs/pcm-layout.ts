import { ofType } from "../mp4/box.ts";
import { Fields } from "../mp4/fields.ts";
import { MediaError } from "../mp4/media-error.ts";
import { type SampleEntry, setUpBox } from "../mp4/sample-entry.ts";

/** How one channel's value is stored. Channels are interleaved. */
export interface PcmLayout {
  coding: "signed" | "unsigned" | "float";
  bytes: number;
  isLittleEndian: boolean;
}

/** The sample entry formats of linear PCM: QuickTime's, and then those of ISO/IEC 23003-5. */
export const PCM_FORMATS = ["twos", "sowt", "raw ", "in24", "in32", "fl32", "fl64", "lpcm", "ipcm", "fpcm"];

const LPCM = { float: 1, bigEndian: 2, signed: 4, planar: 32 };
const WIDTHS = { signed: [1, 2, 3, 4], unsigned: [1], float: [4, 8] };

export function pcmLayout(entry: SampleEntry): PcmLayout {
  const layout = statedLayout(entry);
  if (!WIDTHS[layout.coding].includes(layout.bytes))
    throw new MediaError("malformed", `it has ${layout.coding} values of ${8 * layout.bytes} bits`);
  return layout;
}

function statedLayout(entry: SampleEntry): PcmLayout {
  const { format, sound, boxes } = entry;
  const bytes = sound ? sound.bytesPerFrame / sound.channels : 0;
  switch (format) {
    case "twos":
    case "sowt":
      return { coding: "signed", bytes, isLittleEndian: format === "sowt" };
    case "raw ":
      return { coding: bytes === 1 ? "unsigned" : "signed", bytes, isLittleEndian: false };
    case "lpcm": {
      const flags = sound?.formatFlags ?? 0;
      if (flags & LPCM.planar) throw new MediaError("malformed", "its channels are not interleaved");
      const whole = flags & LPCM.signed || bytes > 1 ? "signed" : "unsigned";
      return { coding: flags & LPCM.float ? "float" : whole, bytes, isLittleEndian: !(flags & LPCM.bigEndian) };
    }
    case "ipcm":
    case "fpcm": {
      const [flags, bits] = new Fields(setUpBox(entry, "pcmC"), "the pcmC box").skip(4).bytes(2);
      return { coding: format === "fpcm" ? "float" : "signed", bytes: bits / 8, isLittleEndian: (flags & 1) === 1 };
    }
    default:
      return {
        coding: format.startsWith("fl") ? "float" : "signed",
        bytes: Number(format.slice(2)) / 8,
        isLittleEndian: ofType(boxes, "enda").some(({ body }) => body[1] === 1),
      };
  }
}
