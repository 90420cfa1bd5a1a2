import fc from "fast-check";
import { expect, test } from "vitest";
import { toSigned, VarintReader, VarintWriter } from "./varint.ts";

const ofAnyWidth = fc.nat(51).chain((bits) => fc.integer({ min: -(2 ** bits), max: 2 ** bits }));

test("a column gives the numbers that were written, and refuses an input that is cut short", () => {
  fc.assert(
    fc.property(fc.array(ofAnyWidth, { minLength: 1, maxLength: 50 }), (numbers) => {
      const out = new VarintWriter();
      for (const number of numbers) out.signed(number);
      const input = new VarintReader(out.written, "it");
      expect([...input.column(numbers.length)].map(toSigned)).toEqual(numbers);
      expect(input.remaining).toBe(0);
      expect(() => new VarintReader(out.written.subarray(0, -1), "it").column(numbers.length)).toThrow("too short");
    }),
  );
});
