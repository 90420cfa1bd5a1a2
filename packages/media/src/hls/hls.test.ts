import { readFileSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { presentationSeconds } from "../mp4/timeline.ts";
import { clipMaker, H264, PICTURE, TONE } from "../testing/clips.ts";
import { aacEntry, box, bytes, FTYP, hex, indexOf, moov, movie, rows, trak } from "../testing/movies.ts";
import { leftOutOfHls, renditionsOf } from "./renditions.ts";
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

const soundEntry = (format: string, ...boxes: Buffer[]) =>
  box(format, Buffer.alloc(16), hex("0002 0010"), 0, 48_000 * 2 ** 16, ...boxes);
const soundTrak = (id: number, entry: Buffer) => trak({ id, handler: "soun", stsd: rows("stsd", [entry]) });

test.each([
  ["ac-3", "dac3", "10 08 40", 1],
  ["ac-3", "dac3", "10 3d e0", 6],
  ["ec-3", "dec3", "0600 20 0f 00", 6],
  ["ec-3", "dec3", "0600 20 0f 02 02", 8],
])("%s whose %s box is %s has %i channels, though its entry says 2", async (format, type, body, channels) => {
  const index = await indexOf(movie(soundTrak(1, soundEntry(format, box(type, hex(body))))));
  expect(renditionsOf(index)[0].channels).toBe(channels);
});

test("unknown sound is left out and named, and an unknown picture comes after a usual one", async () => {
  const depth = trak({ id: 1, stsd: rows("stsd", [box("dpth", Buffer.alloc(78))]) });
  const index = await indexOf(
    movie(depth, trak({ id: 2 }), soundTrak(3, soundEntry("apac")), soundTrak(4, aacEntry(hex("1190")))),
  );
  expect(renditionsOf(index).map(({ track }) => track.id)).toEqual([2, 4, 1]);
  expect(leftOutOfHls(index)).toEqual(["Track 3 is left out: HLS cannot carry sound in the codec apac."]);
});

test("samples of no bytes are in no segment, and the others keep their times", async () => {
  await fc.assert(
    fc.asyncProperty(fc.array(fc.nat(2), { maxLength: 20 }), async (leading) => {
      const sizes = [...leading, 1, 0];
      const tables = { stts: rows("stts", [sizes.length, 1500]), stsc: rows("stsc", [1, sizes.length, 1]) };
      const file = movie(trak({ ...tables, sizes: box("stsz", 0, 0, sizes.length, ...sizes) }));
      const [rendition] = renditionsOf(await indexOf(file));
      const joined = rendition.starts.slice(1).flatMap((_, i) => {
        const { header, ranges } = mediaSegment(rendition, i);
        return [header, ...ranges.map(({ start, end }) => file.subarray(start, end))];
      });
      const [{ samples }] = (await indexOf(Buffer.concat([initSegment(rendition), ...joined]))).tracks;
      const kept = [...sizes.keys()].filter((i) => sizes[i] > 0);
      expect([...samples.sizes]).toEqual(kept.map((i) => sizes[i]));
      expect([...samples.decodeTimes]).toEqual([...kept, sizes.length].map((i) => 1500 * (i - kept[0])));
    }),
  );
});

test.each([
  ["H.264", H264, `${H264} -profile:v baseline -qp 40`],
  ["H.265", "-c:v libx265 -x265-params log-level=none", "-c:v libx265 -x265-params log-level=none:ctu=16:sao=0"],
])("%s whose set-up changes in mid-track decodes with the first sample entry alone", async (_, ...encodings) => {
  const paths = encodings.map((options, i) => makeClip(`part${i}.mp4`, PICTURE, options, "-frames 5 -bf 0"));
  const files = paths.map((path) => readFileSync(path));
  const tracks = await Promise.all(files.map(async (file) => (await indexOf(file)).tracks[0]));
  const tables = {
    stsd: rows("stsd", ...tracks.map(({ sampleEntries }) => sampleEntries)),
    stts: rows("stts", [10, 40]),
    sizes: box("stsz", 0, 0, 10, ...tracks.flatMap(({ samples }) => [...samples.sizes])),
    stsc: rows("stsc", [1, 5, 1], [2, 5, 2]),
    offsets: rows("stco", ...tracks.map(({ samples }, i) => [24 + i * files[0].length + samples.offsets[0]])),
    others: rows("stss", [1], [6]),
  };
  const file = bytes(FTYP, box("mdat", ...files), moov(trak(tables)));
  const [rendition] = renditionsOf(await indexOf(file));
  const segments = [0, 1].flatMap((segment) => {
    const { header, ranges } = mediaSegment(rendition, segment);
    header.writeUInt32BE(1, header.indexOf("tfhd") + 12);
    return [header, ...ranges.map(({ start, end }) => file.subarray(start, end))];
  });
  const joined = `${paths[0]}.joined.mp4`;
  writeFileSync(joined, bytes(initSegment({ ...rendition, sampleEntries: [rendition.sampleEntries[0]] }), ...segments));
  const pictures = (path: string) => readFileSync(makeClip("pictures.yuv", ["-i", path], "-vsync passthrough"));
  expect(pictures(joined).equals(Buffer.concat(paths.map(pictures)))).toBe(true);
});
