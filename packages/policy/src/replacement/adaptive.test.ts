import fc from "fast-check";
import { expect, test } from "vitest";
import { EvictionManager } from "../eviction/eviction-manager.ts";
import { Adaptive } from "./adaptive.ts";
import { Layout } from "./cache-entry.ts";
import { PlainCache } from "./plain-cache.ts";
import { ReturnRates } from "./return-rates.ts";

const draws = fc.sample(fc.noBias(fc.nat(999_999)), { numRuns: 20_000, seed: 1 }).map((draw) => draw / 1e6);
const zipf = (i: number, titles: number) => Math.floor(titles ** draws[i]);

/** Blocks are one byte long. */
const diskOf = (capacityBytes: number) =>
  new EvictionManager({
    capacityBytes,
    replacement: new Adaptive(),
    claimOf: () => ({ plannedBytes: 0 }),
    isInUse: () => false,
  });

function watch(disk: EvictionManager, layout: Layout, blocks = layout.blockCount): void {
  for (let block = 0; block < blocks; block++) {
    disk.visit(layout, block, true, 0);
    disk.admit(layout, block, true, 0);
  }
}

/** In points of hit ratio, over the better of LRU and SIEVE. */
function leadOn(titleAt: (i: number) => string | number): number {
  const disk = diskOf(50);
  const rivals = [new PlainCache<string>("lru", 50), new PlainCache<string>("sieve", 50)];
  const leads = [0, 0];
  for (const i of draws.keys()) {
    const layout = new Layout(`${titleAt(i)}`, 1, 1);
    const missed = Number(!disk.has(layout, 0));
    watch(disk, layout);
    for (const [j, rival] of rivals.entries()) leads[j] += rival.read(layout.key, 1) - missed;
  }
  return (100 * Math.min(...leads)) / draws.length;
}

test.each<[string, number, (i: number) => string | number]>([
  ["steady popularity", 0, (i) => zipf(i, 2000)],
  ["popularity that changes after hundreds of viewings", 0, (i) => `${Math.floor(i / 5000)}/${zipf(i, 300)}`],
  ["scans between steady viewings", 0, (i) => (i % 500 < 200 ? `scan ${i}` : zipf(i, 300))],
  ["a loop longer than the disk", 50, (i) => i % 70],
  ["a loop beside steady viewings", 10, (i) => (i % 4 ? `loop ${(i - (i >> 2)) % 80}` : zipf(i, 1000))],
  ["a set that just fits and is replaced at once", -0.3, (i) => `${Math.floor(i / 800)}/${Math.floor(45 * draws[i])}`],
  ["a set that slides", -0.3, (i) => Math.floor(i / 10 + 42 * draws[i])],
])("with %s its lead over LRU and SIEVE is above %d points", (_, least, titleAt) => {
  expect(leadOn(titleAt)).toBeGreaterThan(least);
});

test.each([
  [8, 9, 10, 20],
  [8, 9, 10, 200],
])(
  "a new cache keeps %d titles, each viewed %d times, in room for %d, through %d others",
  (count, viewings, room, others) => {
    const disk = diskOf(4 * room);
    const titles = Array.from({ length: count + others }, (_, i) => new Layout(`${i}`, 4, 1));
    for (let i = 0; i < count * viewings; i++) watch(disk, titles[i % count]);
    for (const title of titles.slice(count)) watch(disk, title);
    const held = titles.slice(0, count).reduce((sum, { key }) => sum + disk.heldBytes(key), 0);
    expect(held).toBe(4 * count);
  },
);

test("blocks that are read ahead of their viewer are kept as if they had been watched", () => {
  const disk = diskOf(40);
  const [old, fresh] = ["old", "fresh"].map((key) => new Layout(key, 40, 1));
  watch(disk, old);
  watch(disk, fresh, 1);
  for (let block = 1; block < 40; block++) disk.admit(fresh, block, true, 0);
  expect(disk.heldBytes("fresh")).toBe(40);
});

test("of titles that are equally popular, it keeps the ends of those that are watched to the end", () => {
  const disk = diskOf(120);
  const titles = Array.from({ length: 20 }, (_, i) => new Layout(`${i}`, 10, 1));
  // All of the odd ones and the first two blocks of the even ones just fit.
  for (const [i, draw] of draws.slice(0, 4000).entries()) {
    const title = Math.floor(20 * draw);
    watch(disk, titles[title], title % 2 || i % 10 === 0 ? 10 : 2);
  }
  expect(titles.map(({ key }) => disk.heldBytes(key))).toEqual(titles.map((_, i) => (i % 2 ? 10 : 2)));
});

test("whatever is viewed, rates are above zero and add up to no more than one", () => {
  fc.assert(
    fc.property(fc.array(fc.nat(30), { maxLength: 300, size: "max" }), (viewings) => {
      const rates = new ReturnRates();
      const trails = new Map();
      for (const title of viewings) {
        if (trails.has(title)) rates.repeat(trails.get(title));
        else trails.set(title, rates.begin());
      }
      const all = Array.from(trails.values(), (trail) => rates.rateOf(trail));
      expect(all.filter((rate) => !(rate > 0))).toEqual([]);
      expect(all.reduce((sum, rate) => sum + rate, 0)).toBeLessThan(1.001);
    }),
  );
});
