import type { TrackInfo } from "./media-index.ts";

/** Our own box, the last of a sample entry: bytes that each sample begins with, and that a Matroska file leaves out. */
export const STRIPPED_HEADER_BOX = "cvsh";

/** What has to be put in front of each of a track's samples, if anything. */
export function strippedHeaderOf({ sampleEntries }: Pick<TrackInfo, "sampleEntries">): Buffer | undefined {
  const entry = sampleEntries.at(0);
  const at = (entry?.lastIndexOf(STRIPPED_HEADER_BOX) ?? 0) - 4;
  return entry && at > 0 && entry.readUInt32BE(at) === entry.length - at ? entry.subarray(at + 8) : undefined;
}
