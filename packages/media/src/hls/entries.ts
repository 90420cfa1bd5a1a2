import { readAvcConfig } from "../codecs/avc-config.ts";
import { HEVC_SETS, readHevcConfig } from "../codecs/hevc-config.ts";
import { MediaError } from "../mp4/media-error.ts";
import type { Track } from "../mp4/media-index.ts";
import { decoderConfig, parseSampleEntry, type Sound } from "../mp4/sample-entry.ts";
import { box, word } from "./write-box.ts";

const AUDIO_SET_UPS = ["esds", "dOps", "dac3", "dec3", "dfLa"];
/** An ES descriptor that names MPEG-1 audio and nothing more. */
const MP3_DESCRIPTOR = Buffer.from(`0315000000040d6b15${"00".repeat(11)}060102`, "hex");
const ARRAY_IS_COMPLETE = 0x80;

/** A sample entry as browsers want it, with the codec's own set-up unchanged. */
export function entryForHls(kind: Track["kind"], original: Buffer): Buffer {
  const entry = parseSampleEntry(kind, original);
  if (entry.format === "hev1") return asHvc1(original);
  if (!entry.sound) return original;
  // QuickTime has its own sound entries, which browsers do not read.
  if (entry.format === ".mp3") return soundEntry("mp4a", entry.sound, box("esds", 0, MP3_DESCRIPTOR));
  const setUp = entry.boxes.find(({ type }) => AUDIO_SET_UPS.includes(type));
  if (!setUp) return original;
  return soundEntry(decoderConfig(entry) ? "mp4a" : entry.format, entry.sound, box(setUp.type, setUp.body));
}

/** A video entry's set-up as it would stand at the front of a sample. Empty for a codec that has no such form. */
export function inBandSetUp(kind: Track["kind"], original: Buffer): Buffer {
  const prefixed = (units: Buffer[], lengthBytes: number): Buffer =>
    Buffer.concat(units.flatMap((unit) => [word(unit.length).subarray(4 - lengthBytes), unit]));
  try {
    const entry = parseSampleEntry(kind, original);
    if (/^avc[13]$/.test(entry.format)) {
      const { parameterSets, lengthBytes } = readAvcConfig(entry);
      return prefixed(parameterSets, lengthBytes);
    }
    if (/^(hvc1|hev1)$/.test(entry.format)) {
      const { arrays, lengthBytes } = readHevcConfig(entry);
      return prefixed(
        arrays.flatMap(({ units }) => units),
        lengthBytes,
      );
    }
    if (entry.format === "mp4v") return decoderConfig(entry)?.config ?? Buffer.alloc(0);
  } catch (error) {
    if (!(error instanceof MediaError)) throw error;
  }
  return Buffer.alloc(0);
}

function soundEntry(format: string, { channels, sampleRate }: Sound, setUp: Buffer): Buffer {
  const rate = sampleRate > 0 && sampleRate < 2 ** 16 ? Math.floor(sampleRate) : 0;
  return box(format, 0, 1, 0, 0, (channels % 2 ** 16) * 2 ** 16 + 16, 0, rate * 2 ** 16, setUp);
}

/** Safari plays only `hvc1`, which promises that the entry has every kind of parameter set. */
function asHvc1(original: Buffer): Buffer {
  const copy = Buffer.from(original);
  const entry = parseSampleEntry("video", copy);
  const { arrays } = readHevcConfig(entry);
  const sets = Object.values(HEVC_SETS).map((type) =>
    arrays.find((array) => array.type === type && array.units.length > 0),
  );
  const hvcC = entry.boxes.find(({ type }) => type === "hvcC");
  for (const set of sets) {
    if (!set || !hvcC) return original;
    hvcC.body[set.at] |= ARRAY_IS_COMPLETE;
  }
  copy.write("hvc1", 4, "latin1");
  return copy;
}
