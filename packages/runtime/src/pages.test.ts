import fc from "fast-check";
import { expect, test } from "vitest";
import { firstPage, pages } from "./pages.ts";

const LIMIT = 256 * 1024;
const sum = (sizes) => sizes.reduce((a, b) => a + b, 0);

test("pages keep every item in order, and are as full as the limit allows", () => {
  fc.assert(
    fc.property(fc.array(fc.oneof(fc.nat(300_000), fc.constant(LIMIT / 2))), (sizes) => {
      const all = [...pages(sizes, Number)];
      expect(all.flat()).toEqual(sizes);
      expect(firstPage(sizes, Number)).toEqual(all[0]);
      for (const [i, page] of all.entries()) {
        if (page.length > 1) expect(sum(page)).toBeLessThanOrEqual(LIMIT);
        if (i > 0) expect(sum(all[i - 1]) + page[0]).toBeGreaterThan(LIMIT);
      }
    }),
  );
});

test("nothing still makes one page", () => {
  expect([...pages([], Number)]).toEqual([[]]);
});
