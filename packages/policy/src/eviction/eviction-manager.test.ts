import fc from "fast-check";
import { expect, test } from "vitest";
import { BitSet } from "../bit-set.ts";
import { Layout } from "../replacement/cache-entry.ts";
import { REPLACEMENTS } from "../replacement/policies.ts";
import { EvictionManager } from "./eviction-manager.ts";

const MiB = 2 ** 20;

/** An eviction manager whose titles have blocks of 1 MiB. */
function evictionOf(policy: string, blocks: number, options = {}) {
  const eviction = new EvictionManager({
    capacityBytes: blocks * MiB,
    replacement: REPLACEMENTS[policy](),
    claimOf: () => ({ plannedBytes: 0 }),
    isInUse: () => false,
    ...options,
  });
  let nowMs = 0;
  const watch = (layout: Layout, ranks = layout.blockCount) => {
    nowMs += 60_000;
    for (let rank = 0; rank < ranks; rank++) {
      eviction.visit(layout, layout.blockAt(rank), true, nowMs);
      eviction.admit(layout, layout.blockAt(rank), true, nowMs);
    }
  };
  return { eviction, watch, held: (...layouts: Layout[]) => layouts.map(({ key }) => eviction.heldBytes(key) / MiB) };
}
const film = (key: string, blocks: number, order?) => new Layout(key, blocks * MiB, MiB, order);

test.each(Object.keys(REPLACEMENTS))(
  "%s never passes the capacity, nor gives up a planned block or one in use",
  (policy) => {
    const offer = fc.tuple(fc.nat(8), fc.nat(4), fc.boolean());
    const layouts = Array.from({ length: 9 }, (_, i) => new Layout(`${i}`, 41 + i, 10));
    fc.assert(
      fc.property(fc.array(offer, { maxLength: 80, size: "max" }), fc.nat(200), (offers, capacityBytes) => {
        const claimOf = (key: string) => ({ plannedBytes: key === "0" ? 99 : 0 });
        const { eviction } = evictionOf(policy, 0, {
          capacityBytes,
          claimOf,
          isInUse: (key, block) => (block === undefined ? key === "1" : block === 1),
        });
        const disk = new Map();
        for (const [nowMs, [title, block, isOnlyCopy]] of offers.entries()) {
          eviction.visit(layouts[title], block, true, nowMs);
          const victims = eviction.admit(layouts[title], block, isOnlyCopy, nowMs);
          for (const victim of victims ?? []) {
            expect([victim.title === "0", victim.block === 1]).toEqual([false, false]);
            disk.delete(`${victim.title}/${victim.block}`);
          }
          if (victims) disk.set(`${title}/${block}`, layouts[title].bytesAt(block));
          const sum = (sizes) => [...sizes].reduce((total, size) => total + size, 0);
          expect(sum(disk.values())).toBe(sum(Object.values(eviction.usedBytes)));
          expect(sum(disk.values())).toBeLessThanOrEqual(capacityBytes);
        }
      }),
    );
  },
);

test("LRU drops the title watched longest ago, and LFU the one watched least", () => {
  const [a, b, c] = ["a", "b", "c"].map((key) => film(key, 4));
  for (const [policy, left] of [
    ["lru", [0, 4, 4]],
    ["lfu", [4, 0, 4]],
  ] as const) {
    const { watch, held } = evictionOf(policy, 8);
    for (const layout of [a, a, b, c]) watch(layout);
    expect(held(a, b, c)).toEqual(left);
  }
});

test("PLFU trims the tail that was played least, in play order, which keeps a header at the file's end", () => {
  const moovLast = film("a", 20, {
    blocks: Uint32Array.from([0, 19, ...Array.from({ length: 18 }, (_, i) => i + 1)]),
    opening: 0,
  });
  const [b, c] = [film("b", 20), film("c", 2)];
  const { eviction, watch, held } = evictionOf("plfu", 40);
  for (const layout of [b, b, moovLast]) watch(layout);
  for (let i = 0; i < 5; i++) watch(moovLast, 4);
  watch(c);
  expect(held(moovLast, b, c)).toEqual([18, 20, 2]);
  expect([16, 17, 18, 19].map((block) => eviction.has(moovLast, block))).toEqual([true, false, false, true]);
});

test("under Fibonacci a first viewing evicts nothing, and later ones take whole segments", () => {
  const [a, b] = [film("a", 12), film("b", 12)];
  const { watch, held } = evictionOf("fibonacci", 12);
  watch(a);
  watch(b);
  expect(held(a, b)).toEqual([12, 0]);
  watch(b, 4);
  // Segments of 1, 1, 2, 3 and 5: the last one goes.
  expect(held(a, b)).toEqual([7, 4]);
});

test("a title's bytes stay in the right shares when its play order is learnt", () => {
  const order = fc.shuffledSubarray([...Array(40).keys()], { minLength: 40 });
  fc.assert(
    fc.property(order, fc.uniqueArray(fc.nat(39)), fc.nat(400), (blocks, held, plannedBytes) => {
      const { eviction } = evictionOf("lru", 1, { claimOf: () => ({ plannedBytes }) });
      eviction.restore(new Layout("a", 393, 10), BitSet.from(held), 0);
      const layout = new Layout("a", 393, 10, { blocks: Uint32Array.from(blocks), opening: 0 });
      eviction.reconsider(layout);

      expect(blocks.map((block, rank) => [layout.blockAt(rank), layout.rankOf(block)])).toEqual(
        blocks.map((block, rank) => [block, rank]),
      );
      expect(blocks.map((block) => eviction.has(layout, block))).toEqual(blocks.map((block) => held.includes(block)));
      const bytesOf = (some: number[]) =>
        some.filter((block) => held.includes(block)).reduce((sum, block) => sum + (block === 39 ? 3 : 10), 0);
      const edge = layout.ranksFor(plannedBytes);
      expect(eviction.usedBytes).toEqual({
        spare: 0,
        planned: bytesOf(blocks.slice(0, edge)),
        "on-demand": bytesOf(blocks.slice(edge)),
      });
    }),
  );
});

test("an eviction manager over its capacity shrinks in steps, and a new block meanwhile displaces only its own size", () => {
  const [a, b] = [film("a", 100), film("b", 2)];
  const { eviction, watch, held } = evictionOf("adaptive", 10);
  eviction.restore(a, BitSet.from(Array(100).keys()), 0);
  watch(b);
  expect(held(a, b)).toEqual([98, 2]);
  expect([1, 2, 3, 4].map(() => eviction.trim(0, 40 * MiB).length)).toEqual([40, 40, 10, 0]);
});
