import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { buildIndex, presentationSeconds, sampleRange } from "@covey/media";
import { block, cluster, element, matroska, stripping, track } from "../../packages/media/src/testing/matroska.ts";
import { sourceOf } from "../../packages/media/src/testing/movies.ts";

/** Makes `name` in a folder. */
export function mkvmerge(folder: string, name: string, ...args: string[]) {
  execFileSync("mkvmerge", ["--quiet", "--output", join(folder, name), ...args]);
  return join(folder, name);
}

/** A short film in H.264 and AC-3 as mkvmerge once wrote them, without the bytes that all of a track's frames begin with. */
export async function withStrippedHeaders(path: string) {
  const file = readFileSync(path);
  const { tracks } = await buildIndex(sourceOf(file));
  const [entry] = tracks[0].sampleEntries;
  const at = entry.indexOf("avcC") - 4;
  const avcC = element(0x63a2, entry.subarray(at + 8, at + entry.readUInt32BE(at)));
  const size = element(0xe0, element(0xb0, tracks[0].width), element(0xba, tracks[0].height));
  const blocks = tracks.flatMap((one) =>
    Array.from(one.samples.keys, (isKey, sample) => {
      const { start, end } = sampleRange(one, sample);
      const ms = Math.round(1000 * presentationSeconds(one, sample));
      return { start, bytes: block(one.id, ms + 100, [file.subarray(start + 2, end)], isKey ? 0x80 : 0) };
    }),
  );
  return matroska(
    [
      track(1, 1, "V_MPEG4/ISO/AVC", avcC, size, stripping(Buffer.of(0, 0))),
      track(2, 2, "A_AC3", element(0xe1, element(0xb5, Buffer.from("473b8000", "hex"))), stripping(Buffer.of(11, 119))),
    ],
    cluster(0, ...blocks.sort((a, b) => a.start - b.start).map(({ bytes }) => bytes)),
  );
}
