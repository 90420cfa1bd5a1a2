import { Description } from "@covey/proto";
import { parseQuery, SearchIndex } from "@covey/search";
import { test } from "vitest";
import { seeded } from "../support/link.ts";
import { report } from "./harness.ts";

test("a search over 100,000 titles", () => {
  const random = seeded(4321);
  const word = (rank: number) =>
    `wor${[...rank.toString(26)].map((digit) => String.fromCharCode(97 + Number.parseInt(digit, 26))).join("")}`;
  const words = (count: number) => Array.from({ length: count }, () => word(Math.floor(50_000 ** random()))).join(" ");
  const index = new SearchIndex();
  const startMs = performance.now();
  for (let i = 0; i < 100_000; i++) {
    index.set(
      `course/${i}.mp4`,
      Description.create({
        titles: [`lecture ${words(4)}`],
        abstracts: [words(40)],
        creators: [words(2)],
        segments: [{ text: words(10) }],
      }),
    );
  }
  const buildSeconds = (performance.now() - startMs) / 1000;

  const queries = {
    "a rare word": word(40_000),
    "a word in every title": "lecture",
    "an unfinished word": "wor",
    "a field and words": `creator:${word(2)} ${word(1)} lecture`,
    "ten common words": `${[..."123456789"].map((digit) => word(Number(digit))).join(" ")} lecture`,
  };
  const figures = Object.entries(queries).map(([name, text]) => {
    const times = Array.from({ length: 21 }, () => {
      const beforeMs = performance.now();
      index.search(parseQuery(text), 0, 20);
      return performance.now() - beforeMs;
    });
    return { name, value: Math.max(...times), unit: "ms", under: 50 };
  });
  report("search: 100,000 titles of about 60 words; the slowest of 21 runs", [
    { name: "building the index", value: buildSeconds, unit: "s" },
    ...figures,
  ]);
});
