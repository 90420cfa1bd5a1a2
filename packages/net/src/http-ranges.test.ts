import fc from "fast-check";
import { expect, test } from "vitest";
import { parseRanges } from "./http-ranges.ts";

const parse = (header: string, size = 10_000) =>
  parseRanges(header, size)
    ?.map(({ start, end }) => `${start}-${end - 1}`)
    .join();

test.each([
  ["bytes=0-499", "0-499"],
  ["bytes=-500", "9500-9999"],
  ["bytes=9500-", "9500-9999"],
  ["bytes=0-0,-1", "0-0,9999-9999"],
  ["bytes= 0-999, 4500-5499, -1000", "0-999,4500-5499,9000-9999"],
  ["bytes=500-700,601-999", "500-999"],
  ["bytes=900-999,0-99", "900-999,0-99"],
  ["Bytes=,007-008,,", "7-8"],
  ["bytes=10000-,5-5", "5-5"],
  [`bytes=1-${"9".repeat(400)}`, "1-9999"],
  [`bytes=-${"9".repeat(400)}`, "0-9999"],
])("%#: a satisfiable header", (header, ranges) => expect(parse(header)).toBe(ranges));

test.each(["bytes=10000-", "bytes=-0", "bytes=9-5", "bytes=99999999999999999999-"])(
  "%s cannot be satisfied",
  (header) => expect(parse(header)).toBe(""),
);

test.each(["", "bytes=", "bytes=-", "bytes=5", "bytes=1-2-3", "bytes=0x1-", "bytes=1e3-", "bytes=0-1,x", "items=0-1"])(
  "%j is ignored",
  (header) => expect(parse(header)).toBeUndefined(),
);

test("an empty file satisfies only a suffix, and is then sent whole", () => {
  expect([parse("bytes=0-", 0), parse("bytes=-1", 0)]).toEqual(["", undefined]);
});

test("the answer has every byte asked for, none twice, and a bounded number of parts", () => {
  const spec = fc.tuple(fc.nat(3000), fc.nat(5)).map(([first, more]) => [first, first + more]);
  fc.assert(
    fc.property(fc.array(spec, { minLength: 1, maxLength: 60, size: "max" }), fc.nat(3000), (specs, size) => {
      const ranges = parseRanges(`bytes=${specs.map((pair) => pair.join("-"))}`, size) ?? expect.unreachable();
      const sent = ranges.flatMap(({ start, end }) => Array.from({ length: end - start }, (_, i) => start + i));
      const distinct = new Set(sent);
      const asked = specs.flatMap(([first, last]) => Array.from({ length: last + 1 - first }, (_, i) => first + i));
      expect(asked.filter((at) => distinct.has(at) !== at < size)).toEqual([]);
      expect(distinct.size).toBe(sent.length);
      expect(ranges.length).toBeLessThanOrEqual(32);
    }),
  );
});
