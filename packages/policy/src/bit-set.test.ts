import fc from "fast-check";
import { expect, test } from "vitest";
import { BitSet } from "./bit-set.ts";

test("a bit set answers as a sorted list does, also after a trip through bytes", () => {
  const change = fc.record({ start: fc.nat(130), length: fc.nat(70), isAdded: fc.boolean() });
  fc.assert(
    fc.property(fc.array(change), fc.nat(230), (changes, probe) => {
      const [bits, model] = [new BitSet(), new Set<number>()];
      for (const { start, length, isAdded } of changes)
        for (let number = start; number <= start + length; number++)
          for (const set of [bits, model]) set[isAdded ? "add" : "delete"](number);

      const sorted = [...model].sort((a, b) => a - b);
      const below = sorted.filter((number) => number < probe);
      for (const set of [bits, BitSet.fromBytes(bits.toBytes())]) {
        expect([[...set], set.size, set.last]).toEqual([sorted, sorted.length, sorted.at(-1) ?? -1]);
        expect([set.has(probe), set.countBelow(probe), set.before(probe)]).toEqual([
          model.has(probe),
          below.length,
          below.at(-1) ?? -1,
        ]);
        expect([...set.runs()].map(([start]) => start)).toEqual(sorted.filter((number) => !model.has(number - 1)));
      }
    }),
  );
});
