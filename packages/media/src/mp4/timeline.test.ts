import fc from "fast-check";
import { expect, test } from "vitest";
import { box, bytes, rows, trackOf } from "../testing/movies.ts";
import { decodeSeconds, keySampleAt, presentationSeconds, sampleAt } from "./timeline.ts";

test("seeking agrees with a search of every sample", async () => {
  const frames = fc.array(fc.tuple(fc.nat(100), fc.boolean()), { minLength: 1, maxLength: 30 });
  const ticks = fc.integer({ min: -300, max: 300 });
  const property = fc.asyncProperty(frames, ticks, ticks, async (samples, composition, shift) => {
    const numbers = [...samples.keys()];
    const unshifted = await trackOf({
      sizes: box("stsz", 0, 1, samples.length),
      stsc: rows("stsc", [1, samples.length, 1]),
      stts: rows("stts", ...samples.map(([duration]) => [1, duration])),
      others: bytes(
        rows("ctts", [samples.length, composition]),
        rows("stss", ...numbers.filter((i) => samples[i][1]).map((i) => [i + 1])),
      ),
    });
    const track = { ...unshifted, shift };
    const keys = numbers.filter((i) => track.samples.keys[i]);

    for (const time of [-9, 9, ...numbers.flatMap((i) => [decodeSeconds(track, i), presentationSeconds(track, i)])]) {
      expect(sampleAt(track, time)).toBe(numbers.findLast((i) => decodeSeconds(track, i) <= time) ?? 0);
      expect(keySampleAt(track, time)).toBe(keys.findLast((i) => presentationSeconds(track, i) <= time) ?? keys[0]);
    }
  });
  await fc.assert(property);
});
