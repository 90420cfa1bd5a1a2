import fc from "fast-check";
import { expect, test } from "vitest";
import { globMatcher, nameMatcher, tidyPattern } from "./patterns.ts";

const AS_REGEXP: Record<string, string> = {
  a: "a",
  b: "b",
  ".": "\\.",
  "🎬": "🎬",
  "*": "[^/]*",
  "?": "[^/]",
  "[a-b]": "[ab]",
  "[!a]": "[^a/]",
};
const some = <Item>(item: fc.Arbitrary<Item>) => fc.array(item, { minLength: 1, maxLength: 3 });
const paths = some(some(fc.constantFrom("a", "b", "c", ".", "🎬")).map((name) => name.join("")))
  .map((names) => names.join("/"))
  .filter((path) => !path.split("/").includes("."));

test("a glob matches what the regular expression of the same meaning does", () => {
  const segment = fc.oneof(fc.constant(["**"]), some(fc.constantFrom(...Object.keys(AS_REGEXP))));
  const globs = some(segment).filter(([first]) => first.join("") !== ".");
  fc.assert(
    fc.property(globs, paths, (segments, path) => {
      const source = segments.map((tokens) =>
        tokens.join("") === "**" ? "([^/]+/)*" : `${tokens.map((token) => AS_REGEXP[token]).join("")}/`,
      );
      const glob = segments.map((tokens) => tokens.join("")).join("/");
      expect(globMatcher(glob)(path)).toBe(new RegExp(`^${source.join("")}`, "u").test(`${path}/`));
    }),
    { seed: 20, numRuns: 1000 },
  );
});

test("a folder is the same however it is typed, and is no prefix of its neighbour", () => {
  fc.assert(
    fc.property(paths, fc.constantFrom("", "/", "./"), fc.constantFrom("", "/"), (folder, before, after) => {
      const typed = before + folder + after;
      expect(tidyPattern(typed)).toBe(folder);
      expect([`${folder}/x`, `${folder}x/x`].map(nameMatcher(typed))).toEqual([true, false]);
    }),
    { seed: 20 },
  );
});

test("globs that a backtracking matcher would never finish are answered", () => {
  expect(globMatcher(`${"*a".repeat(100)}b`)("a".repeat(250))).toBe(false);
  expect(globMatcher(`${"**/a/".repeat(100)}b`)(`${"a/".repeat(250)}c`)).toBe(false);
});

test("an unclosed bracket stands for itself", () => {
  expect(["[a", "a"].map(globMatcher("[*"))).toEqual([true, false]);
});
