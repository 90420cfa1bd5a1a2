import fc from "fast-check";
import { expect, test } from "vitest";
import { type BodyPart, lengthOf, sliceBody, Unsent } from "./body.ts";

const range = fc.tuple(fc.nat(100), fc.nat(20)).map(([start, length]) => ({ start, end: start + length }));
const made = fc.uint8Array({ maxLength: 8 }).map((bytes) => Buffer.from(bytes));
const body = fc.array(fc.oneof(range, made)) as fc.Arbitrary<BodyPart[]>;

test("what is unsent is the body's tail, however it was sent", () => {
  fc.assert(
    fc.property(body, fc.array(fc.nat(30)), (parts, steps) => {
      const [unsent, end] = [new Unsent(parts), lengthOf(parts)];
      let start = 0;
      for (const step of steps) {
        unsent.advance(Math.min(step, end - start));
        start = Math.min(end, start + step);
        const tail = sliceBody(parts, { start, end });
        expect(unsent.next).toEqual(tail[0]);
        expect(unsent.ranges).toEqual(tail.filter((part) => !Buffer.isBuffer(part)));
      }
    }),
  );
});

test("a region's bytes and short ranges are counted until the body leaves it", () => {
  const [a, b, c] = [
    [0, 10],
    [90, 110],
    [20, 30],
  ].map(([start, end]) => ({ start, end }));
  const unsent = new Unsent([Buffer.of(1), a, b, { start: 200, end: 210 }, c]);
  expect(unsent.bytesWithin(0, 100)).toBe(20);
  expect(unsent.partsWithin(0, 100)).toEqual([a, b]);
});
