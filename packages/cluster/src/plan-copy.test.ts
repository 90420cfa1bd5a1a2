import { finish } from "@covey/policy";
import { CacheUpdate } from "@covey/proto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { changesBetween, PlanCopy } from "./plan-copy.ts";

const entry = fc.record({
  path: fc.constantFrom("a", "b", "c", "d"),
  tier: fc.nat(2),
  sizeBytes: fc.constant(5),
  replicas: fc.nat(2),
  fillBytes: fc.nat(1),
  isBroadcast: fc.boolean(),
  isPinned: fc.boolean(),
  purgedMs: fc.nat(1),
  copies: fc
    .subarray(["m1", "m2", "m3"], { minLength: 1 })
    .map((ids) => ids.map((memberId) => ({ memberId, bytes: 5, yielding: false }))),
});
const plans = fc.array(fc.uniqueArray(entry, { selector: ({ path }) => path }), { minLength: 1 });

test("whatever updates are lost, repeated or reordered, a copy is always a plan that was made, and never an older one", () => {
  fc.assert(
    fc.property(plans, fc.array(fc.nat()), (all, picks) => {
      const planAt = (i: number) => ({ epoch: 1, number: i + 1, madeMs: i, entries: all[i] });
      const copy = new PlanCopy();
      let latest = -1;
      for (const i of picks.map((pick) => pick % all.length)) {
        const update = CacheUpdate.create({
          ...planAt(i),
          changes: { entries: finish(changesBetween(all[i - 1] ?? [], all[i])) },
        });
        if (copy.hear(update) === "behind") copy.replace(planAt(i));
        latest = Math.max(latest, i);
        expect(copy.number).toBe(latest + 1);
        expect(copy.entries).toEqual(new Map(all[latest].map((planned) => [planned.path, planned])));
      }
    }),
  );
});

test("an earlier epoch is ignored, however far its numbers have gone", () => {
  const copy = new PlanCopy();
  copy.replace({ epoch: 2, number: 1, madeMs: 0, entries: [] });
  expect(copy.hear(CacheUpdate.create({ epoch: 1, number: 99 }))).toBe("ignored");
  expect(copy.hear(CacheUpdate.create({ epoch: 3, number: 0 }))).toBe("behind");
});
