import fc from "fast-check";
import { expect, test } from "vitest";
import { formatRange, parseRange } from "./range.ts";

test.each([
  ["npt=0.000-", { start: 0 }],
  ["npt=10-20.5", { start: 10, end: 20.5 }],
  ["npt=-20", { end: 20 }],
  ["npt=now-", {}],
  ["npt=1:02:03.5-", { start: 3723.5 }],
  ["npt=20-10", { start: 20, end: 10 }],
  ["NPT = 5. - end", { start: 5 }],
  ["npt:1,5-2,5", { start: 1.5, end: 2.5 }],
  ["npt=7", { start: 7 }],
  [".5-", { start: 0.5 }],
  ["npt=3-;time=19970123T143720Z", { start: 3 }],
  ["clock=19961108T142300Z-, npt=4-5, npt=8-9", { start: 4, end: 5 }],
  ["smpte=0:01:00-0:01:01:15", { start: 60, end: expect.closeTo(61.5005, 4) }],
  ["smpte-25=0:00:10:05.50-", { start: 10.22 }],
])("Range: %s", (header, range) => {
  expect(parseRange(header)).toStrictEqual(range);
});

test.each([
  "",
  "npt=",
  "npt=-",
  "npt=abc-",
  "npt=1e3-",
  "npt=1-2-3",
  "smpte=5-",
  "bytes=0-1",
  "clock=19961108T142300Z-",
])("%j is not understood", (header) => expect(parseRange(header)).toBeUndefined());

test("a written range is closed if it has an end, decimal, never negative, and reads back", () => {
  expect(formatRange(-0.04, 1e-7)).toBe("npt=0.000-0.000");
  expect(formatRange(2.5)).toBe("npt=2.500-");
  const seconds = fc.nat().map((ms) => ms / 1000);
  fc.assert(
    fc.property(seconds, seconds, (start, end) => {
      expect(parseRange(formatRange(start, end))).toEqual({ start, end });
    }),
  );
});
