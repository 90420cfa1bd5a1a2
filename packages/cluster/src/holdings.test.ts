import { Holding, ListHoldingsResponse } from "@covey/proto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { covers, heldBytes, holdingWireBytes } from "./holdings.ts";

const runsOf = (offset) =>
  fc.uniqueArray(offset, { maxLength: 40 }).map((edges) => edges.slice(edges.length % 2).sort((a, b) => a - b));

test("a holding's size and cover agree with a look at every byte", () => {
  const property = fc.property(
    runsOf(fc.nat(59)),
    fc.nat(59),
    fc.integer({ min: 1, max: 6 }),
    (ranges, start, length) => {
      const held = Array.from({ length: 70 }, (_, byte) => ranges.filter((edge) => edge <= byte).length % 2 === 1);
      const holding = Holding.create({ ranges });
      expect(heldBytes(holding)).toBe(held.filter(Boolean).length);
      expect(covers(holding, start, start + length)).toBe(held.slice(start, start + length).every(Boolean));
    },
  );
  fc.assert(property, { numRuns: 500 });
});

test("no holding is larger on the wire than its bound", () => {
  const text = fc.string({ unit: "binary", size: "medium" });
  const holdings = fc.record({
    path: text,
    version: text,
    sizeBytes: fc.maxSafeNat(),
    ranges: runsOf(fc.maxSafeNat()),
  });
  fc.assert(
    fc.property(holdings, (holding) => {
      const bytes = ListHoldingsResponse.encode(ListHoldingsResponse.create({ holdings: [holding] })).finish();
      expect(bytes.length).toBeLessThanOrEqual(holdingWireBytes(holding));
    }),
  );
});
