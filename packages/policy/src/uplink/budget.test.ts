import fc from "fast-check";
import { expect, test } from "vitest";
import { dayOf, judgeLink, type LinkRules, quotaMonth, rateAt } from "./budget.ts";
import { LinkUsage } from "./link-usage.ts";

const SEEDED = { seed: 1, numRuns: 300 };
const RULES: LinkRules = {
  limit: 0,
  schedule: [],
  quotaBytes: 1000,
  quotaDay: 1,
  stopsAtQuota: true,
  rateAtQuota: 0,
  utcOffsetMinutes: 0,
};
const day = (date: string): number => dayOf(Date.parse(date), 0);
const anyTime = fc.integer({ min: 0, max: Date.UTC(2200, 0) });
const anyRules = fc.record({
  limit: fc.nat(100),
  schedule: fc.array(fc.record({ from: fc.nat(1439), to: fc.nat(1440), rate: fc.integer({ min: 1, max: 100 }) })),
  quotaBytes: fc.nat(1000),
  quotaDay: fc.integer({ min: 1, max: 31 }),
  stopsAtQuota: fc.boolean(),
  rateAtQuota: fc.nat(100),
  utcOffsetMinutes: fc.integer({ min: -720, max: 840 }),
});

test.each([
  ["07:59", 5],
  ["08:00", 1],
  ["17:30", 1],
  ["18:00", 9],
  ["00:00", 9],
  ["06:00", 5],
])("at %s local time the budget is %i", (time, rate) => {
  const schedule = [
    { from: 480, to: 1080, rate: 1 },
    { from: 1020, to: 360, rate: 9 },
  ];
  expect(rateAt({ limit: 5, schedule, utcOffsetMinutes: 330 }, Date.parse(`2030-03-01T${time}+05:30`))).toBe(rate);
});

test("a month that lacks the quota's day starts afresh on its last", () => {
  expect(quotaMonth(day("2031-02-27"), 31)).toEqual([day("2031-01-31"), day("2031-02-28")]);
  expect(quotaMonth(day("2031-02-28"), 31)).toEqual([day("2031-02-28"), day("2031-03-31")]);
});

test.each([
  [899, { fillsStopped: false, viewersStopped: false }],
  [900, { fillsStopped: true, viewersStopped: false }],
  [1000, { fillsStopped: true, viewersStopped: true }],
])("with %i of 1000 bytes used: %o", (bytes, state) => {
  expect(judgeLink(RULES, { between: () => bytes }, 0)).toMatchObject(state);
});

test("bytes count until the very moment of the reset, however the counts are pruned", () => {
  const property = fc.property(anyRules, anyTime, (rules, nowMs) => {
    const usage = new LinkUsage();
    usage.add("a", dayOf(nowMs, rules.utcOffsetMinutes), 7);
    const { resetsMs } = judgeLink(rules, usage, nowMs);
    expect(resetsMs).toBeGreaterThan(nowMs);
    expect(resetsMs - nowMs).toBeLessThanOrEqual(31 * 86_400_000);
    usage.prune(dayOf(resetsMs, rules.utcOffsetMinutes));
    expect(judgeLink(rules, usage, resetsMs - 1)).toMatchObject({ usedBytes: 7, resetsMs });
    expect(judgeLink(rules, usage, resetsMs)).toMatchObject({ usedBytes: 0, fillsStopped: false });
  });
  fc.assert(property, SEEDED);
});

test("using more never allows more, and fills stop before viewers do", () => {
  const property = fc.property(anyRules, anyTime, fc.nat(1200), fc.nat(1200), (rules, nowMs, used, more) => {
    const [before, after] = [used, used + more].map((bytes) => judgeLink(rules, { between: () => bytes }, nowMs));
    expect(after.budget ?? Number.POSITIVE_INFINITY).toBeLessThanOrEqual(before.budget ?? Number.POSITIVE_INFINITY);
    expect(before.fillsStopped && !after.fillsStopped).toBe(false);
    expect(before.viewersStopped && !after.viewersStopped).toBe(false);
    expect(after.quotaSpent && !after.fillsStopped).toBe(false);
    expect(rules.quotaBytes === 0 && after.fillsStopped).toBe(false);
  });
  fc.assert(property, SEEDED);
});

test("members' counts add up to every byte once, whatever reports are repeated, late or passed on", () => {
  const steps = fc.array(fc.record({ from: fc.nat(2), to: fc.nat(2), day: fc.nat(3), bytes: fc.nat(99) }));
  const property = fc.property(steps, (steps) => {
    const copies = [new LinkUsage(), new LinkUsage(), new LinkUsage()];
    const reports = steps.flatMap(({ from, to, day, bytes }) => {
      copies[from].add(`${from}`, day, bytes);
      const known = copies[from].memberIds.map((id) => copies[from].of(id));
      for (const report of known) copies[to].merge(report);
      return known;
    });
    for (const copy of copies) {
      for (const report of reports.toReversed()) copy.merge(report);
      expect(copy.between(0, 4)).toBe(steps.reduce((sum, { bytes }) => sum + bytes, 0));
    }
  });
  fc.assert(property, SEEDED);
});

test("old days, and members that have no other, are forgotten", () => {
  const usage = new LinkUsage();
  usage.add("gone", 1, 5);
  usage.add("here", 100, 7);
  usage.prune(100);
  expect([usage.memberIds, usage.between(0, 101)]).toEqual([["here"], 7]);
});
