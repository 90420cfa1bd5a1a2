import fc from "fast-check";
import { expect, test } from "vitest";
import { chooseVariants, type Variant } from "./ladder.ts";

type Changes = Record<number, Partial<Variant>>;

function offered(link: number, changes: Changes = {}) {
  const fresh = { heldShare: 0, playsAnywhere: true, isBeingPulled: false };
  const ladder = [20, 1, 3].map((rate) => ({ ...fresh, bytesPerSecond: rate, ...changes[rate] }));
  return chooseVariants(ladder, link).map(({ bytesPerSecond }) => bytesPerSecond);
}

test.each<[string, number, Changes, number[]]>([
  ["an ample link gets all, as they were named", 100, {}, [20, 1, 3]],
  ["what is held comes first", 100, { 1: { heldShare: 1 }, 3: { heldShare: 0.2 } }, [1, 3, 20]],
  ["a thin link gets the best that fits", 8, {}, [3]],
  ["one that nothing fits gets the smallest", 0.5, {}, [1]],
  ["unless something is held", 0.5, { 20: { heldShare: 1 } }, [20]],
  ["nothing worse than what is held is pulled", 8, { 3: { heldShare: 1 } }, [3]],
  ["a latecomer joins the class", 8, { 1: { isBeingPulled: true } }, [1]],
  ["even as the link gets tight", 3.5, { 3: { isBeingPulled: true } }, [3]],
  ["but not once it is too thin", 2, { 3: { isBeingPulled: true } }, [1]],
  ["a held codec that browsers lack is not enough", 8, { 20: { heldShare: 1, playsAnywhere: false } }, [20, 3]],
])("%s", (_, link, changes, wanted) => expect(offered(link, changes)).toEqual(wanted));

test("there is always something to play, and several are pulled only if the link can carry them all", () => {
  const variant = fc.record({
    bytesPerSecond: fc.integer({ min: 1, max: 50 }),
    heldShare: fc.constantFrom(0, 0.1, 0.7, 1),
    playsAnywhere: fc.boolean(),
    isBeingPulled: fc.boolean(),
  });
  fc.assert(
    fc.property(fc.array(variant, { minLength: 1 }), fc.nat(200), (ladder, link) => {
      const chosen = chooseVariants(ladder, link);
      const pulled = chosen.filter(({ heldShare }) => heldShare < 1);
      expect(chosen).not.toEqual([]);
      expect(chosen.some((one) => one.playsAnywhere)).toBe(ladder.some((one) => one.playsAnywhere));
      expect(chosen.slice(chosen.length - pulled.length)).toEqual(pulled);
      if (pulled.length > 1) expect(pulled.reduce((sum, one) => sum + one.bytesPerSecond, 0)).toBeLessThan(link);
    }),
  );
});
