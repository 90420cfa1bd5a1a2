import { setImmediate as nextTurn } from "node:timers/promises";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Gaps } from "./gaps.ts";
import { Names } from "./names.ts";
import { Window } from "./window.ts";

test("runs are exactly the whole blocks that lack a byte and that the file has", () => {
  const range = fc
    .tuple(fc.integer({ min: -20, max: 220 }), fc.nat(120))
    .map(([start, n]) => ({ start, end: start + n }));
  const counts = [200, 30, 5].map((max) => fc.integer({ min: 1, max }));
  fc.assert(
    fc.property(
      fc.tuple(...counts),
      fc.array(range, { maxLength: 6 }),
      range,
      ([size, blockSize, atOnce], held, within) => {
        const [gaps, lacking] = [new Gaps(size), new Array(size).fill(true)];
        const count = () => lacking.filter(Boolean).length;
        for (const { start, end } of held) {
          const before = count();
          lacking.fill(false, Math.max(0, start), Math.max(0, end));
          expect(gaps.fill({ start, end })).toBe(before - count());
        }
        const wanted = [...lacking.keys()].filter((at) => {
          const start = at - (at % blockSize);
          const end = Math.min(size, start + blockSize);
          return start >= within.start && end <= within.end && lacking.slice(start, end).includes(true);
        });
        const runs = [...gaps.runs(within, blockSize, atOnce)];
        expect(runs.flatMap(({ start, end }) => Array.from({ length: end - start }, (_, i) => start + i))).toEqual(
          wanted,
        );
        expect(runs.filter(({ start, end }) => start % blockSize !== 0 || end - start > atOnce * blockSize)).toEqual(
          [],
        );
      },
    ),
  );
});

test("a title is the first candidate for its copy, whatever folders are cut off or put in front", () => {
  const path = fc.array(fc.constantFrom("a", "b", "é"), { minLength: 1, maxLength: 4 }).map((names) => names.join("/"));
  fc.assert(
    fc.property(fc.uniqueArray(path, { minLength: 1 }), fc.nat(), (paths, pick) => {
      const titles = paths.map((path, i) => ({ path: `${path}.mp4`, sizeBytes: i + 1 }));
      const title = titles[pick % titles.length];
      const first = (path: string, above: string[]) => new Names(titles, above).candidatesFor({ ...title, path })[0];
      expect(first(title.path, ["a"])).toBe(title);
      expect(first(`backup/${title.path.normalize("NFD").toUpperCase()}`, [])).toBe(title);
      const cut = `${title.path.split("/").at(-1)}`;
      expect(new Names(titles, ["usb"]).candidatesFor({ ...title, path: cut })).toContain(title);
    }),
  );
});

test("a window keeps to its limit, and stops taking work after a failure", async () => {
  const [window, started] = [new Window(5), [] as number[]];
  let [weight, most] = [0, 0];
  const work = async (item: number) => {
    started.push(item);
    weight += 2;
    most = Math.max(most, weight);
    await nextTurn();
    weight -= 2;
    if (item === 3) throw new Error("bad");
  };
  await expect(window.each(new Array(100).keys(), work, () => 2)).rejects.toThrow("bad");
  expect({ weight, most, started }).toEqual({ weight: 0, most: 4, started: [0, 1, 2, 3, 4] });
  await window.each([9], work, () => 50);
  expect(started.at(-1)).toBe(9);
});
