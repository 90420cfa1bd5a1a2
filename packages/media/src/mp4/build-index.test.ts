import { describe, expect, test } from "vitest";
import { box, bytes, FTYP, hex, indexOf, moov, movie, rows, sourceOf, trackOf, trak, u64 } from "../testing/movies.ts";
import { buildIndex } from "./build-index.ts";
import { presentationSeconds } from "./timeline.ts";

const VERSION_1 = 0x1000000;
const edits = (...segments: [duration: number, mediaTime: number][]) =>
  box("edts", rows("elst", ...segments.map((segment) => [...segment, 0x10000])));

describe("sample tables", () => {
  test("offsets, sizes and times pass 32 bits, and only headers are read", async () => {
    const mdatBytes = 2 ** 40;
    const head = bytes(FTYP, 1, "mdat", u64(mdatBytes));
    const tail = moov(
      trak({
        stts: rows("stts", [4, 2 ** 31]),
        sizes: box("stsz", 0, 2 ** 31, 4),
        offsets: rows("co64", [u64(2 ** 39 + 1)]),
      }),
    );
    const moovStart = FTYP.length + mdatBytes;
    const reads: number[] = [];
    const index = await buildIndex({
      size: moovStart + tail.length,
      async read(offset, length) {
        reads.push(offset);
        return Buffer.concat([offset === 0 ? head : tail.subarray(offset - moovStart)], length);
      },
    });

    expect(reads).toEqual([0, moovStart]);
    expect(index.tracks[0].samples.offsets[3]).toBe(2 ** 39 + 1 + 3 * 2 ** 31);
    expect(index.durationSeconds).toBe(2 ** 33 / 1000);
    expect(index.headerRanges).toEqual([
      { start: 0, end: FTYP.length },
      { start: moovStart, end: moovStart + tail.length },
    ]);
  });

  test.each([
    [4, "1234"],
    [8, "01020304"],
    [16, "0001000200030004"],
  ])("stz2 with %i-bit sizes", async (bits, sizes) => {
    const { samples } = await trackOf({ sizes: box("stz2", 0, bits, 4, hex(sizes)) });
    expect([...samples.sizes]).toEqual([1, 2, 3, 4]);
    expect([...samples.offsets]).toEqual([24, 25, 27, 30]);
  });

  test("a negative duration does not turn time back or throw it far ahead", async () => {
    const { samples } = await trackOf({ stts: rows("stts", [1, 100], [1, -10], [2, 100]) });
    expect([...samples.decodeTimes]).toEqual([0, 100, 100, 190, 290]);
  });

  test("a track with no key frame starts at its first sample", async () => {
    expect([...(await trackOf({ others: rows("stss") })).samples.keys]).toEqual([1, 0, 0, 0]);
  });

  test("moov is found behind many mdat boxes and ahead of a trailer that is no box", async () => {
    const mdats = Array.from({ length: 50 }, () => box("mdat", Buffer.alloc(900)));
    expect((await indexOf(bytes(FTYP, ...mdats, moov(trak()), 3, "trailer"))).durationSeconds).toBe(0.4);
  });

  test("subtitles, chapter images and cover art are left out", async () => {
    const file = movie(
      trak({ id: 1, beside: box("tref", box("chap", 3)) }),
      trak({ id: 2, handler: "sbtl" }),
      trak({ id: 3 }),
      trak({ id: 4, stsd: rows("stsd", [box("jpeg")]), sizes: box("stsz", 0, 10, 1) }),
    );
    expect((await indexOf(file)).tracks.map((track) => track.id)).toEqual([1]);
  });
});

test.each([
  ["a delay", edits([700, -1], [400, 0]), 700, 4, 1.1],
  ["a leading trim", edits([250, 150]), -150, 4, 0.25],
  ["a trailing trim", edits([250, 0]), 0, 3, 0.25],
  ["no stated length", edits([0, 100]), -100, 4, 0.3],
  ["several segments", edits([100, 100], [100, 300]), -100, 4, 0.3],
  ["64-bit fields", box("edts", box("elst", VERSION_1, 1, u64(200), u64(100), 0x10000)), -100, 3, 0.2],
])("an edit list with %s", async (_, beside, shift, count, endSeconds) => {
  expect(await trackOf({ beside })).toMatchObject({ shift, endSeconds, samples: { count } });
});

describe("fragments", () => {
  const head = (...ids: number[]) =>
    movie(
      ...ids.map((id) => trak({ id, sizes: box("stsz", 0, 0, 0) })),
      box("mvex", ...ids.map((id) => box("trex", 0, id, 1, 100, 10, 0))),
    );
  const fragment = (id: number, time: bigint, count = 2) =>
    bytes(
      box("moof", box("traf", box("tfhd", 0, id), box("tfdt", VERSION_1, u64(time)), box("trun", 1, count, 80))),
      box("mdat", Buffer.alloc(2000)),
    );

  test("a recording that starts late is moved to 0, with its tracks in step", async () => {
    const start = 2n ** 40n;
    const { tracks } = await indexOf(bytes(head(1, 2), fragment(1, start), fragment(2, start + 250n)));
    expect(tracks.map((track) => presentationSeconds(track, 0))).toEqual([0, 0.25]);
  });

  test("gaps are kept to the tick beyond 2^53, and a clock that restarts runs on", async () => {
    const times = [2n ** 60n, 2n ** 60n + 301n, 0n, 200n];
    const { tracks } = await indexOf(bytes(head(1), ...times.map((time) => fragment(1, time))));
    expect([...tracks[0].samples.decodeTimes]).toEqual([0, 100, 301, 401, 501, 601, 701, 801, 901]);
  });

  test("each fragment costs one read", async () => {
    const source = sourceOf(bytes(head(1), ...Array.from({ length: 100 }, (_, i) => fragment(1, BigInt(200 * i)))));
    let reads = 0;
    const read = (offset: number, length: number) => {
      reads++;
      return source.read(offset, length);
    };
    expect((await buildIndex({ size: source.size, read })).durationSeconds).toBe(20);
    expect(reads).toBeLessThanOrEqual(102);
  });

  test("an absurd run is refused", async () => {
    const file = bytes(head(1), fragment(1, 0n, 2 ** 32 - 1));
    await expect(indexOf(file)).rejects.toMatchObject({ reason: "too-large" });
  });
});

describe("refusals", () => {
  const many = (count: number, part: Buffer) => Buffer.alloc(count * part.length, part);

  test.each([
    ["not-mp4", "does not start like", bytes()],
    ["not-mp4", "does not start like", bytes("#EXTM3U\n#EXT-X-VERSION:3\n")],
    ["truncated", "no moov", bytes(FTYP, 5000, "mdat")],
    ["truncated", "inside its moov", movie(trak()).subarray(0, -1)],
    ["truncated", "before its last sample", movie(trak({ offsets: rows("stco", [5000]) }))],
    ["truncated", "more samples than it has bytes", movie(trak({ sizes: box("stsz", 0, 1, 10_000_000) }))],
    ["malformed", "stsz box is too short", movie(trak({ sizes: box("stsz", 0, 0, 2 ** 31) }))],
    ["malformed", "fewer samples", movie(trak({ stsc: rows("stsc", [1, 3, 1]) }))],
    ["malformed", "sample entry", movie(trak({ stsc: rows("stsc", [1, 4, 2]) }))],
    ["malformed", "no video or audio", movie()],
    ["too-large", "16000000 samples", movie(trak({ sizes: box("stsz", 0, 1, 2 ** 31) }))],
    ["too-large", "tracks", movie(many(257, trak()))],
    ["too-large", "boxes inside", movie(many(70_000, box("free")))],
  ])("%s: %s", async (reason, words, file) => {
    await expect(indexOf(file)).rejects.toMatchObject({ reason, message: expect.stringContaining(words) });
  });

  test("a huge moov is refused without being read", async () => {
    const read = async (_: number, length: number) => {
      expect(length).toBeLessThan(1024);
      return Buffer.concat([bytes(FTYP, 2 ** 31, "moov")], length);
    };
    await expect(buildIndex({ size: 2 ** 32, read })).rejects.toMatchObject({ reason: "too-large" });
  });

  test("a failing source is not blamed on the file", async () => {
    const failure = new Error("connection reset");
    await expect(buildIndex({ size: 100, read: () => Promise.reject(failure) })).rejects.toBe(failure);
  });
});
