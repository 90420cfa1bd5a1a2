import fc from "fast-check";
import { expect, test } from "vitest";
import { formatBytes, parseBytes, parseMs, parseRate } from "./units.ts";

test("sizes and times are read in any case, with or without a space", () => {
  expect(["0", "7B", "1kB", "1.5 KiB", ".5mib", "10GiB", "2TB"].map(parseBytes)).toEqual([
    0, 7, 1000, 1536, 524_288, 10_737_418_240, 2e12,
  ]);
  expect(["0", "500ms", "1.1s", "2m", "2 min", "1H", "7d"].map(parseMs)).toEqual([
    0, 500, 1100, 120_000, 120_000, 3_600_000, 604_800_000,
  ]);
});

test.each(["", "10", "GiB", "-1GiB", "1,5GiB", "1e3B", "1h30m", "1constructor", "99999999TiB"])(
  "%j is neither a size nor a time",
  (text) => {
    expect(() => parseBytes(text)).toThrow("expected a size with a unit");
    expect(() => parseMs(text)).toThrow("expected a time with a unit");
  },
);

test("a printed size reads back to within its three digits", () => {
  const sizes = fc.tuple(fc.nat(2 ** 20), fc.nat(30)).map(([digits, power]) => digits * 2 ** power);
  fc.assert(
    fc.property(sizes, (bytes) => {
      expect(parseBytes(`${bytes}B`)).toBe(bytes);
      expect(Math.abs(parseBytes(formatBytes(bytes)) - bytes)).toBeLessThanOrEqual(bytes * 0.0055);
    }),
  );
});

test("a bare prefix is a binary size", () => {
  expect(["10G", "10g", "10Gi", "1.5 K", "2T"].map(parseBytes)).toEqual([
    ...Array(3).fill(10 * 2 ** 30),
    1536,
    2 ** 41,
  ]);
});

test("in a rate B is a byte and b a bit, and what may be either is refused", () => {
  for (const text of ["2MBps", "2MB/s", "2000 kB/s", "16Mbit", "16MBit/s", "16Mbps", "16mbps", "16Mb/s"])
    expect([text, parseRate(text)]).toEqual([text, 2e6]);
  expect(parseRate("2MiB/s")).toBe(2 ** 21);
  for (const text of ["2MBPS", "2M", "2MB", "2Mb", "2", "2/s"]) expect(() => parseRate(text)).toThrow("MB/s");
});
