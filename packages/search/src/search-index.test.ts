import { Description } from "@covey/proto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { parseQuery, SearchIndex } from "./index.ts";

const find = (index: SearchIndex, words: string, offset = 0, limit = 99) =>
  index.search(parseQuery(words), offset, limit).hits.map((hit) => hit.path);

test("titles outrank mentions, fields narrow, and case and accents do not matter", () => {
  const index = new SearchIndex();
  index.set(
    "mention.mp4",
    Description.create({ titles: ["Rivers"], notes: ["and a volcano"], creators: ["Straße Studio"] }),
  );
  index.set("titled.mp4", Description.create({ titles: ["Volcano"], genres: ["Géologie"] }));
  index.set("notes/東京の夜_2024.mp4");
  expect(find(index, "VOLCANO")).toEqual(["titled.mp4", "mention.mp4"]);
  expect(find(index, "volc")).toEqual(["titled.mp4", "mention.mp4"]);
  expect(find(index, "volcano rivers unheard")).toEqual(["mention.mp4"]);
  expect(find(index, 'volcano creator:"strasse studio"')).toEqual(["mention.mp4"]);
  expect(find(index, "genre:geologie")).toEqual(["titled.mp4"]);
  expect(find(index, "volcano genre:rivers")).toEqual([]);
  expect(find(index, "東京 2024")).toEqual(["notes/東京の夜_2024.mp4"]);
  expect(find(index, "!!")).toEqual([]);
});

test("after any changes, pages hold exactly the titles that have the word", () => {
  const change = fc.tuple(fc.nat(30), fc.option(fc.subarray(["red", "green", "blue"])));
  fc.assert(
    fc.property(fc.array(change, { maxLength: 2500, size: "max" }), (changes) => {
      const [index, model] = [new SearchIndex(), new Map()];
      for (const [number, keywords] of changes) {
        model.set(`${number}`, keywords ?? []);
        if (keywords) index.set(`${number}`, Description.create({ keywords }));
        else index.delete(`${number}`);
      }
      const pages = [0, 7, 14, 21, 28].flatMap((offset) => find(index, "red", offset, 7));
      expect(pages.sort()).toEqual([...model.keys()].filter((path) => model.get(path).includes("red")).sort());
    }),
    { numRuns: 30 },
  );
});

test("words that stand next to each other, as in the query, count for more", () => {
  const index = new SearchIndex();
  for (const week of [7, 3]) for (const lesson of [3, 7]) index.set(`Week ${week}/Lesson ${lesson}.mp4`);
  expect(find(index, "week 3 lesson 7")).toEqual(["Week 3/Lesson 7.mp4", "Week 7/Lesson 3.mp4"]);
  expect(find(index, "week 7 lesson 3", 0, 1)).toEqual(["Week 7/Lesson 3.mp4"]);
  expect(find(index, "week 3 lesson 7", 1, 1)).toEqual(["Week 7/Lesson 3.mp4"]);
});
