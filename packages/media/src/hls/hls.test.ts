import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { presentationSeconds } from "../mp4/timeline.ts";
import { clipMaker, PICTURE, TONE } from "../testing/clips.ts";
import { aacEntry, box, bytes, hex, indexOf, movie, rows, trak } from "../testing/movies.ts";
import { renditionsOf } from "./renditions.ts";
import { initSegment, mediaSegment } from "./segments.ts";

const makeClip = clipMaker();

test("segments put end to end are a file with the same samples at the same times", async () => {
  const sample = fc.record({
    size: fc.integer({ min: 1, max: 20 }),
    ticks: fc.integer({ min: 1, max: 3000 }),
    offset: fc.integer({ min: -500, max: 500 }),
    isKey: fc.boolean(),
  });
  await fc.assert(
    fc.asyncProperty(fc.array(sample, { minLength: 1, maxLength: 30, size: "max" }), async (samples) => {
      const file = movie(
        trak({
          stts: rows("stts", ...samples.map(({ ticks }) => [1, ticks])),
          sizes: box("stsz", 0, 0, samples.length, ...samples.map(({ size }) => size)),
          stsc: rows("stsc", [1, samples.length, 1]),
          others: bytes(
            rows("ctts", ...samples.map(({ offset }) => [1, offset])),
            rows("stss", ...samples.flatMap(({ isKey }, i) => (isKey || i === 0 ? [[i + 1]] : []))),
          ),
        }),
      );
      const [rendition] = renditionsOf(await indexOf(file));
      const segments = rendition.starts.slice(1).map((_, i) => mediaSegment(rendition, i));
      const joined = segments.flatMap(({ header, ranges }) => [
        header,
        ...ranges.map(({ start, end }) => file.subarray(start, end)),
      ]);
      const [track] = (await indexOf(Buffer.concat([initSegment(rendition), ...joined]))).tracks;

      const { sizes, keys } = rendition.track.samples;
      expect([track.samples.sizes, track.samples.keys]).toEqual([sizes, keys]);
      expect(rendition.starts.slice(0, -1).every((start) => keys[start])).toBe(true);
      const shifts = samples.map((_, i) => presentationSeconds(track, i) - presentationSeconds(rendition.track, i));
      expect(Math.max(...shifts) - Math.min(...shifts)).toBeLessThan(1e-9);
    }),
  );
});

test.each([
  ["1190", 48_000, "mp4a.40.2"],
  ["2b920800", 44_100, "mp4a.40.5"],
  ["1390", 44_100, "mp4a.40.5"],
  ["eb8a0800", 44_100, "mp4a.40.29"],
])("AAC set up as %s at %i Hz is %s", async (config, rate, codec) => {
  const index = await indexOf(movie(trak({ handler: "soun", stsd: rows("stsd", [aacEntry(hex(config), rate)]) })));
  expect(renditionsOf(index)[0].codec).toBe(codec);
});

test.each([
  ["a.mp4", `${PICTURE} -frames 2 -pix_fmt yuv420p10le -c:v libvpx-vp9`, "vp09.02.10.10"],
  ["b.mp4", `${PICTURE} -frames 2 -pix_fmt yuv420p -c:v libaom-av1 -cpu-used 8`, "av01.0.00M.08"],
  ["c.mp4", `${PICTURE} -frames 2 -c:v mpeg4`, "mp4v.20.1"],
  ["d.mov", `${TONE} -c:a libmp3lame`, "mp4a.6B"],
])("%s, from %s, is %s", async (name, options, codec) => {
  expect(renditionsOf(await indexOf(readFileSync(makeClip(name, options))))[0].codec).toBe(codec);
});
