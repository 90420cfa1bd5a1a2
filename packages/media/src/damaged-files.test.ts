import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { decodeIndex, encodeIndex, encodePagedIndex, MediaError, packetize, playOrder, rtpFormat } from "./index.ts";
import { clipMaker, H264, PICTURE, TONE } from "./testing/clips.ts";
import { indexOf } from "./testing/movies.ts";

const makeClip = clipMaker();
const edgeWords = fc.constantFrom(0, 1, 2, 8, 2 ** 31 - 1, 2 ** 31, 2 ** 32 - 1);
const damage = fc.array(fc.tuple(fc.nat(), fc.oneof(edgeWords, fc.nat(2 ** 32 - 1))), { minLength: 1, maxLength: 4 });

test.each([
  ["plain.mov", "faststart"],
  ["fragmented.mp4", "frag_keyframe+delay_moov"],
])("a damaged %s gives a MediaError or an index that is safe to use", async (name, flags) => {
  const clip = readFileSync(makeClip(name, PICTURE, TONE, H264, `-t 0.6 -metadata title=x -movflags ${flags}`));
  const indexBytes = clip.indexOf("mdat");

  const property = fc.asyncProperty(damage, async (writes) => {
    const file = Buffer.from(clip);
    for (const [place, word] of writes) file.writeUInt32BE(word, place % indexBytes);
    const index = await indexOf(file).catch((error) => void expect(error).toBeInstanceOf(MediaError));
    if (!index) return;

    for (const encode of [encodeIndex, encodePagedIndex]) expect(await decodeIndex(await encode(index))).toEqual(index);
    expect(playOrder(index, file.length, 1024).blocks).toHaveLength(Math.ceil(file.length / 1024));
    for (const track of index.tracks) {
      const { offsets, sizes } = track.samples;
      expect(offsets.every((offset, i) => offset >= 0 && offset + sizes[i] <= file.length)).toBe(true);
      const format = rtpFormat(track);
      if (!("refusal" in format)) packetize(format, 0, [file.subarray(offsets[0], offsets[0] + sizes[0])]);
    }
  });
  await fc.assert(property, { numRuns: 600 });
});
