import fc from "fast-check";
import { expect, test } from "vitest";
import { finish } from "../steps.ts";
import { Baseline } from "./baseline.ts";
import { History } from "./history.ts";
import { homesAmong } from "./home.ts";
import { place } from "./place.ts";
import { replicasOf, tierOf } from "./popularity.ts";

const disks = (...sizes: number[]) => sizes.map((capacityBytes, i) => ({ id: `m${i}`, capacityBytes }));
const title = (path: string, viewings: number, sizeBytes = 10) => ({
  path,
  viewings,
  sizeBytes,
  watchedBytes: viewings * sizeBytes,
  watchedTenths: [],
});
const homeOf = (path: string, members) => homesAmong(members)(path);
const holdersIn = (plan) =>
  Object.fromEntries(plan.map(({ path, copies }) => [path, copies.map((copy) => copy.memberId).sort()]));
const countsIn = (plan) => Object.fromEntries(plan.map(({ path, copies }) => [path, copies.length]));

function planFor({ titles, ...input }) {
  const history = new History(1);
  for (const usage of titles) history.add(usage);
  history.closePeriod();
  const standard = {
    policy: "default",
    replicas: "popularity",
    lead: 0,
    pins: new Map(),
    mayFill: true,
    incumbentsOf: () => [],
  };
  return finish(place({ ...standard, history, ...input }));
}

test("with six members, 1%, 0.5%, 0.25%, 0.1% and 0 get 6, 3, 2, 1 and no copies", () => {
  expect([2000, 20, 19, 10, 5, 2, 0].map((viewings) => replicasOf(tierOf(viewings, 2000), 6))).toEqual([
    6, 6, 3, 3, 2, 1, 0,
  ]);
});

test("homes follow disk size, and a member that leaves moves only its own titles", () => {
  const members = disks(100, 100, 200);
  const paths = Array.from({ length: 8000 }, (_, i) => `course/${i}.mp4`);
  const share = (id: string) => paths.filter((path) => homeOf(path, members)?.id === id).length / paths.length;
  expect(members.map(({ id }) => share(id))).toEqual([0.25, 0.25, 0.5].map((part) => expect.closeTo(part, 1.5)));
  const moved = paths.filter((path) => homeOf(path, members) !== homeOf(path, members.slice(1).reverse()));
  expect(new Set(moved.map((path) => homeOf(path, members)?.id))).toEqual(new Set(["m0"]));
});

test("when room is short, the paper copies the hits and the default first covers the library", () => {
  const input = { titles: [title("a", 5), title("b", 4), title("c", 3)], members: disks(20, 20) };
  expect(countsIn(planFor({ ...input, policy: "paper" }))).toEqual({ a: 2, b: 2 });
  expect(countsIn(planFor({ ...input, policy: "default" }))).toEqual({ a: 2, b: 1, c: 1 });
});

test("a newcomer displaces the least popular title and nothing else", () => {
  const before = { a: ["m0"], b: ["m1"], c: ["m2"] };
  const titles = [title("new", 9), title("a", 5), title("b", 3), title("c", 4), title("too large", 9000, 99)];
  const plan = planFor({
    policy: "paper",
    titles,
    members: disks(10, 10, 10),
    incumbentsOf: (path) => before[path] ?? [],
  });
  expect(holdersIn(plan)).toEqual({ new: ["m1"], a: ["m0"], c: ["m2"] });
});

test("the plan holds as much of a title as was watched, and fills only what two viewers reached", () => {
  const watchedTenths = [5, 5, 2, 1, 0, 0, 0, 0, 0, 0].map((viewers) => 100 * viewers);
  const input = { titles: [{ ...title("a", 5, 1000), watchedTenths }], members: disks(5000) };
  expect(planFor(input)).toMatchObject([{ fillBytes: 300, copies: [{ bytes: 400 }] }]);
  expect(planFor({ ...input, mayFill: false })).toMatchObject([{ fillBytes: 0 }]);
});

test("on full disks, titles with under 1% of the viewings are planned only once the cluster has a lead", () => {
  const titles = [title("hit", 50), ...Array.from({ length: 200 }, (_, i) => title(`t${i}`, 4))];
  const input = { titles, members: disks(500, 500) };
  expect(countsIn(planFor(input))).toEqual({ hit: 1 });
  expect(planFor({ ...input, lead: 0.01 }).length).toBeGreaterThan(10);
});

test("a pin goes before any hit, whole and at any hour", () => {
  const input = { titles: [title("hit", 99)], members: disks(10), pins: new Map([["pinned", 10]]), mayFill: false };
  for (const policy of ["default", "paper"])
    expect(planFor({ ...input, policy })).toMatchObject([{ path: "pinned", fillBytes: 10 }]);
});

test("by load, a title gets the copies that its share of the traffic needs", () => {
  const titles = [title("a", 50), title("b", 30), title("c", 20)];
  expect(countsIn(planFor({ titles, members: disks(99, 99, 99, 99), replicas: "load" }))).toEqual({ a: 2, b: 2, c: 1 });
});

test("no plan overfills a disk or doubles a copy, and planning again moves nothing", () => {
  const library = fc.array(fc.tuple(fc.nat(500), fc.integer({ min: 1, max: 40 })), { maxLength: 40, size: "max" });
  const sizes = fc.array(fc.nat(150), { minLength: 1, maxLength: 7 });
  fc.assert(
    fc.property(library, sizes, fc.constantFrom("default", "paper"), (rows, capacities, policy) => {
      const input = {
        policy,
        titles: rows.map((row, i) => title(`t${i}`, 50 * row[0] + i, row[1])),
        members: disks(...capacities),
      };
      const plan = planFor({ ...input });
      for (const { id, capacityBytes } of input.members) {
        const copies = plan.flatMap((entry) => entry.copies).filter((copy) => copy.memberId === id);
        expect(copies.reduce((sum, copy) => sum + copy.bytes, 0)).toBeLessThanOrEqual(capacityBytes);
      }
      for (const { copies, tier } of plan) {
        expect(new Set(copies.map((copy) => copy.memberId)).size).toBe(copies.length);
        expect(copies.length).toBeLessThanOrEqual(replicasOf(tier, capacities.length));
      }
      const incumbentsOf = (path: string) =>
        plan.find((entry) => entry.path === path)?.copies.map((copy) => copy.memberId) ?? [];
      expect(holdersIn(planFor({ ...input, incumbentsOf }))).toEqual(holdersIn(plan));
    }),
  );
});

test("a lone copy is planned at the title's home, if that is among its holders", () => {
  const members = disks(10, 10, 10);
  const input = { titles: [title("a", 1)], members, incumbentsOf: () => ["m0", "m1", "m2"] };
  for (const path of ["a", "b", "c", "d"]) {
    const [{ copies }] = planFor({ ...input, titles: [title(path, 1)] });
    expect(copies[0].memberId).toBe(homeOf(path, members)?.id);
  }
});

test("a cluster that only matches LRU lags the baseline where SIEVE does better", () => {
  const baseline = new Baseline();
  baseline.setMembers(disks(30));
  baseline.add(title("hit", 1), 10);
  for (let round = 0; round < 100; round++) {
    baseline.add(title("hit", 1), round === 0 ? 0 : 10);
    for (const other of "abc") baseline.add(title(`${other}${round}`, 1), 10);
  }
  baseline.closePeriod();
  expect(baseline.lead).toBeLessThan(-0.005);
});

test("a quiet site's lag shows at its true size long before ten thousand viewings", () => {
  const baseline = new Baseline();
  baseline.setMembers(disks(30));
  for (const other of "abcd") baseline.add(title(other, 1), 10);
  for (let viewing = 0; viewing < 2000; viewing++) {
    baseline.add(title("hit", 1), viewing % 100 === 0 ? 10 : 0);
    baseline.closePeriod();
  }
  expect(baseline.lead).toBeCloseTo(-0.009, 3);
});

test.each([-0.02, -0.001, 0, 0.015])("a lead of %d is the same after a head's restart", (lead) => {
  expect(Object.assign(new Baseline(), { lead }).lead).toBeCloseTo(lead, 9);
});

test("the history sums exactly the last periods that had viewings", () => {
  const period = fc.array(fc.tuple(fc.constantFrom("a", "b", "c"), fc.integer({ min: 1, max: 9 })), { maxLength: 4 });
  fc.assert(
    fc.property(fc.array(period), fc.integer({ min: 1, max: 4 }), (periods, window) => {
      const history = new History(window);
      for (const counts of periods) {
        for (const [path, viewings] of counts) history.add(title(path, viewings));
        history.closePeriod();
      }
      const expected = {};
      for (const [path, viewings] of periods
        .filter((counts) => counts.length > 0)
        .slice(-window)
        .flat())
        expected[path] = (expected[path] ?? 0) + viewings;
      expect(Object.fromEntries([...history.totals].map(([path, usage]) => [path, usage.viewings]))).toEqual(expected);
    }),
  );
});
