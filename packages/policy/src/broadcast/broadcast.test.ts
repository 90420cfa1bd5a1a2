import fc from "fast-check";
import { expect, test } from "vitest";
import { allocate, channelsIfEven, leastBuffer } from "./allocation.ts";
import { catching, LanScheduler, patching } from "./lan.ts";
import { prefixShares, SERIES_NAMES, segmentsOf } from "./series.ts";
import { suffixTakes } from "./takes.ts";

const EPSILON = 1e-6;
const sum = (values) => values.reduce((total, value) => total + value, 0);
const anySeries = fc.constantFrom(...SERIES_NAMES);

test("the series are the paper's", () => {
  expect(SERIES_NAMES.map((name) => segmentsOf(name, 7).join())).toEqual([
    "1,2,2,5,5,12,12",
    "1,2,2,4,4,8,8",
    "1,2,4,6,8,12,16",
    "1,2,4,8,14,24,40",
    "1,2,4,8,16,30,56",
    "1,2,4,8,16,32,62",
    "1,1,2,2,5,5,12",
  ]);
  expect(segmentsOf("skyscraper", 11).slice(7)).toEqual([25, 25, 52, 52]);
});

test("the allocation gives the reference values", () => {
  const plan = (
    buffer: number,
    lengths = Array.from({ length: 20 }, (_, i) => 20 + 10 * i),
    series = "skyscraper",
  ) => ({ lengths, buffer, series, maxChannels: 16 });
  expect([115, 230, 460, 690].map((buffer) => sum(allocate(plan(buffer))))).toEqual([100, 72, 46, 31]);
  expect([115, 230, 460, 690].map((buffer) => channelsIfEven(plan(buffer)))).toEqual([109, 83, 56, 42]);
  expect(allocate(plan(10, [100]))).toEqual([4]);
  expect(sum(allocate(plan(44, [20, 170], "two-channel")))).toBe(4);
});

test("no choice of channels that fits the buffer has fewer", () => {
  fc.assert(
    fc.property(
      fc.array(fc.integer({ min: 1, max: 200 }), { minLength: 1, maxLength: 4 }),
      fc.nat(200),
      anySeries,
      (lengths, buffer, series) => {
        const plan = { lengths, buffer, series, maxChannels: 6 };
        const shares = prefixShares(series, 6);
        const fits = (channels) => sum(channels.map((count, i) => shares[count] * lengths[i])) <= buffer + 1e-9;
        const all = lengths.reduce(
          (heads) => heads.flatMap((head) => shares.map((_, count) => [...head, count])),
          [[]],
        );
        const found = allocate(plan);
        expect(found && fits(found) ? sum(found) : Number.POSITIVE_INFINITY).toBe(
          Math.min(...all.filter(fits).map(sum)),
        );
        expect(allocate({ ...plan, buffer: leastBuffer(plan) })).toBeDefined();
      },
    ),
  );
});

test("for every series and arrival, each moment comes once, after the arrival and before it plays; two channels never become three", () => {
  const gaps = fc.array(fc.nat(300), { minLength: 1, maxLength: 40, size: "max" });
  fc.assert(
    fc.property(
      anySeries,
      fc.integer({ min: 1, max: 12 }),
      gaps,
      fc.constantFrom(1, 10, 100, 10_000),
      fc.nat(1e6),
      (series, channels, waits, perSecond, start) => {
        const [unit, segments] = [7, segmentsOf(series, channels)];
        const lan = new LanScheduler(unit);
        let now = start / 10;
        for (const wait of waits) {
          now += wait / perSecond;
          const suffix = suffixTakes(segments, unit, now);
          const takes = [
            ...lan.admit(now, series === "two-channel" ? { suffixAt: suffix[0].zeroAt + unit } : undefined),
            ...suffix,
          ];
          let reached = 0;
          for (const { from, to, zeroAt } of takes) {
            expect(Math.abs(from - reached)).toBeLessThan(EPSILON);
            expect(zeroAt + from).toBeGreaterThan(now - EPSILON);
            expect(zeroAt).toBeLessThan(now + EPSILON);
            reached = to;
            const moment = zeroAt + from + EPSILON;
            const atOnce = takes.filter(
              (other) => other.zeroAt + other.from <= moment && moment < other.zeroAt + other.to,
            );
            if (series === "two-channel") expect(atOnce.length).toBeLessThanOrEqual(2);
          }
          expect(reached).toBeCloseTo(unit * (1 + sum(segments)));
        }
      },
    ),
    { numRuns: 300 },
  );
});

test("patching suits a trickle of requests and catching a crowd, and the scheduler follows the rate", () => {
  expect(patching(600, 1 / 50)).toEqual({ cost: 4, threshold: 200 });
  expect(catching(600, 1 / 50).cost).toBeGreaterThan(4);
  for (const [gap, isCaught] of [
    [50, false],
    [1, true],
  ]) {
    const lan = new LanScheduler(600);
    const takes = Array.from({ length: 30 }, (_, i) => lan.admit(i * gap)).at(-1);
    expect(takes.length > 2).toBe(isCaught);
  }
});
