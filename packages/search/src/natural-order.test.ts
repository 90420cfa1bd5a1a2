import fc from "fast-check";
import { expect, test } from "vitest";
import { inNaturalOrder } from "./natural-order.ts";

test("numbers count by value, and case and accents do not matter", async () => {
  const paths = [
    "apple.mp4",
    "Éclair.mp4",
    "Lesson 1.mp4",
    "Lesson 1 extra.mp4",
    "lesson 02.mp4",
    "Lesson ３.mp4",
    "Lesson 10.mp4",
    "Week 2/z.mp4",
    "Week 10/a.mp4",
    "درس ٢.mp4",
    "درس ١٠.mp4",
  ];
  expect(await inNaturalOrder(paths.toReversed())).toEqual(paths);
});

test("any number of lessons come out in the order of their numbers", async () => {
  const named = (numbers: number[]) => numbers.map((number) => `Lesson ${number}.mp4`);
  await fc.assert(
    fc.asyncProperty(fc.array(fc.nat(), { maxLength: 4000, size: "max" }), async (numbers) => {
      expect(await inNaturalOrder(named(numbers))).toEqual(named(numbers.toSorted((a, b) => a - b)));
    }),
    { numRuns: 10 },
  );
});
