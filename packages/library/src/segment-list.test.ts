import { TitleKind } from "@covey/proto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { changesBetween, SegmentList, seriesOf } from "./segment-list.ts";

const common = { path: "a/v//.ts", tree: "a/v.m3u8", kind: TitleKind.FILE, contentType: "video/mp2t" };
const segments = fc.uniqueArray(
  fc.record({
    path: fc.stringMatching(/^[0-9]{1,15}$/).map((number) => `a/v${number}.ts`),
    version: fc.constantFrom("0123456789abcdef", "00000000000000ff"),
    sizeBytes: fc.nat(),
    modifiedMs: fc.integer(),
  }),
  { selector: ({ path }) => path },
);

test.each([
  ["a/v12.ts", "a/v//.ts"],
  ["12.m4s", "//.m4s"],
  ["720p/chunk-1-00012_a.mp4", "720p/chunk-1-//_a.mp4"],
  ["720p/init.mp4", undefined],
  ["a/1234567890123456.ts", undefined],
])("%s is of the series %s", (path, series) => expect(seriesOf(path)?.series).toBe(series));

test("a list gives back each segment after encoding, and damage to it is noticed", () =>
  fc.assert(
    fc.property(segments, fc.nat(), (given, at) => {
      const bytes = SegmentList.of(common, given).encode();
      const list = SegmentList.decode(Buffer.from(bytes));
      for (const segment of given) expect(list?.get(segment.path)).toMatchObject({ ...common, ...segment });
      expect(list?.length).toBe(given.length);
      bytes[at % bytes.length] ^= 1;
      expect(SegmentList.decode(bytes)).toBeUndefined();
    }),
    { seed: 1 },
  ));

test("the changes between two lists turn one into the other", () =>
  fc.assert(
    fc.property(segments, segments, (old, fresh) => {
      const versions = new Map(old.map(({ path, version }) => [path, version]));
      for (const { path, after } of changesBetween(SegmentList.of(common, old), SegmentList.of(common, fresh))) {
        if (after) versions.set(path, after.version);
        else versions.delete(path);
      }
      expect(versions).toEqual(new Map(fresh.map(({ path, version }) => [path, version])));
    }),
    { seed: 1 },
  ));
