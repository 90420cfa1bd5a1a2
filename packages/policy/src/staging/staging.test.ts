import fc from "fast-check";
import { expect, test } from "vitest";
import { STAGINGS } from "./staging.ts";

const sum = (values) => [...values].reduce((total, value) => total + value, 0);
const keyBytes = (staged, keys) => sum([...staged].filter((_, i) => keys[i]));

function plays(sizes, staged, { rateBytesPerFrame, bufferBytes, delayFrames }) {
  let level = (delayFrames - 1) * rateBytesPerFrame;
  return sizes.every((size, i) => {
    level = Math.min(bufferBytes, level + rateBytesPerFrame) - (size - staged[i]);
    return level >= 0 && staged[i] >= 0 && staged[i] <= size;
  });
}

test("the worked example", () => {
  const frames = { sizes: [6, 2, 7, 5, 1, 8], keys: [1, 0, 0, 1, 0, 0] };
  const link = { rateBytesPerFrame: 3, bufferBytes: 9, delayFrames: 1 };
  expect(Object.values(STAGINGS).map((stage) => sum(stage(frames, link)))).toEqual([14, 11, 11]);
  expect(keyBytes(STAGINGS.osc(frames, link), frames.keys)).toBe(11);
});

test("of all stagings that play, OC and OSC have the fewest bytes, and OSC the most in key frames", () => {
  const links = fc.record({
    rateBytesPerFrame: fc.integer({ min: 1, max: 4 }),
    bufferBytes: fc.integer({ min: 1, max: 9 }),
    delayFrames: fc.integer({ min: 1, max: 3 }),
  });
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(6), fc.nat(1)), { minLength: 1, maxLength: 5 }), links, (rows, link) => {
      const [sizes, keys] = [0, 1].map((column) => rows.map((row) => row[column]));
      const all = sizes.reduce(
        (heads, size) => heads.flatMap((head) => Array.from({ length: size + 1 }, (_, bytes) => [...head, bytes])),
        [[]],
      );
      const [best] = all
        .filter((staged) => plays(sizes, staged, link))
        .sort((a, b) => sum(a) - sum(b) || keyBytes(b, keys) - keyBytes(a, keys));
      const [oc, osc] = [STAGINGS.oc, STAGINGS.osc].map((stage) => stage({ sizes, keys }, link));
      expect([plays(sizes, oc, link), plays(sizes, osc, link)]).toEqual([true, true]);
      expect([sum(oc), sum(osc), keyBytes(osc, keys)]).toEqual([sum(best), sum(best), keyBytes(best, keys)]);
    }),
    { numRuns: 400 },
  );
});
