import { type DescribedTrack, entryRunOf, isKeySample } from "../mp4/media-index.ts";
import type { Payload, RtpFormat } from "./payload.ts";

export interface NalSetUp {
  lengthBytes: number;
  parameterSets: Buffer[];
}

/** What H.264 and H.265 share. `setUps` has one for each of the track's entry runs. */
export function nalPayloads(
  track: DescribedTrack,
  setUps: readonly NalSetUp[],
  isDelimiter: (unit: Buffer) => boolean,
  unitPayloads: (unit: Buffer) => Payload[],
): RtpFormat["payloads"] {
  return (sample, sampleNumber) => {
    const { lengthBytes, parameterSets } = setUps[entryRunOf(track, sampleNumber)];
    const units = nalUnits(sample, lengthBytes);
    // The SDP names only the first set-up. Where there are more, each key frame brings its own.
    if (setUps.length > 1 && isKeySample(track, sampleNumber) && units.length > 0) {
      units.splice(isDelimiter(units[0]) ? 1 : 0, 0, ...parameterSets);
    }
    return units.flatMap(unitPayloads);
  };
}

/** The start and end bits of a fragmentation unit's header. */
export function fragmentFlags(isFirst: boolean, isLast: boolean): number {
  return (isFirst ? 0x80 : 0) | (isLast ? 0x40 : 0);
}

/** Splits a sample into its length-prefixed NAL units. Empty ones are dropped, and one that overruns is cut short. */
export function nalUnits(sample: Buffer, lengthBytes: number): Buffer[] {
  const units: Buffer[] = [];
  for (let at = 0; at + lengthBytes < sample.length; ) {
    const start = at + lengthBytes;
    at = start + sample.readUIntBE(at, lengthBytes);
    if (at > start) units.push(sample.subarray(start, at));
  }
  return units;
}
