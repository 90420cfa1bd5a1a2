import fc from "fast-check";
import { expect, test } from "vitest";
import { SHARES, Shelf } from "./shelf.ts";

test("a shelf never passes its capacity, nor gives up a planned block or one in use", () => {
  const offer = fc.tuple(fc.nat(8), fc.nat(4), fc.integer({ min: 1, max: 9 }));
  fc.assert(
    fc.property(fc.array(offer, { maxLength: 80, size: "max" }), fc.nat(60), (offers, capacity) => {
      const shelf = new Shelf(capacity, (_, block) => block === 1);
      const disk = new Map();
      for (const [title, block, bytes] of offers) {
        const victims = shelf.admit(`${title}`, block, bytes, SHARES[title % 3]);
        for (const victim of victims ?? []) {
          expect([SHARES[Number(victim.title) % 3] === "planned", victim.block === 1]).toEqual([false, false]);
          disk.delete(`${victim.title}/${victim.block}`);
        }
        if (victims) disk.set(`${title}/${block}`, bytes);
        expect([...disk.values()].reduce((sum, size) => sum + size, 0)).toBeLessThanOrEqual(capacity);
      }
    }),
  );
});
