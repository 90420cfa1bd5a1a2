import { ofType } from "../mp4/box.ts";
import { Fields } from "../mp4/fields.ts";
import type { SampleEntry, Sound } from "../mp4/sample-entry.ts";

const SAMPLE_RATES = [48_000, 44_100, 32_000];
/** By `acmod`, without the low-frequency channel. */
const MODE_CHANNELS = [2, 1, 2, 3, 3, 4, 4, 5];
/** By bit of `chan_loc`, from the lowest: each stands for one speaker or for a pair. */
const LOCATION_CHANNELS = [2, 2, 1, 1, 2, 2, 2, 1, 1];

/**
 * The rate and channels in a `dac3` or `dec3` box (ETSI TS 102 366, annex F); of E-AC-3, those of its first programme.
 * The sample entry's own count says 2 whatever the truth, and is used only where there is no such box.
 */
export function ac3Sound({ boxes, sound }: SampleEntry): Pick<Sound, "sampleRate" | "channels"> {
  const stated = { sampleRate: sound?.sampleRate ?? 0, channels: sound?.channels ?? 0 };
  const [box] = ofType(boxes, "dac3", "dec3");
  if (!box) return stated;
  const fields = new Fields(box.body, `the ${box.type} box`);
  const isEnhanced = box.type === "dec3";
  const [first, second, third] = fields.skip(isEnhanced ? 2 : 0).bytes(3);
  const modeAndLfe = (isEnhanced ? second : second >> 2) & 0xf;
  const hasDependents = isEnhanced && (third & 0x1e) !== 0;
  const locations = hasDependents ? ((third & 1) << 8) | fields.u8() : 0;
  const added = LOCATION_CHANNELS.reduce((sum, channels, bit) => sum + channels * ((locations >> bit) & 1), 0);
  return {
    sampleRate: SAMPLE_RATES[first >> 6] ?? stated.sampleRate,
    channels: MODE_CHANNELS[modeAndLfe >> 1] + (modeAndLfe & 1) + added,
  };
}
