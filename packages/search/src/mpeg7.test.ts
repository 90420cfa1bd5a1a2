import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { Description } from "@covey/proto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { mpeg7 } from "../../../test/support/mpeg7.ts";
import { publicFiles } from "../../../test/support/public-data.ts";
import { parseQuery, readMpeg7, SearchIndex, writeMpeg7 } from "./index.ts";

const read = (text: string) => readMpeg7(Buffer.from(text));
const FIELDS = {
  title: "Crème &amp; brûlée",
  creator: "<m:GivenName>Øre</m:GivenName><m:FamilyName>Films</m:FamilyName>",
  genre: "Food",
  said: "whisk",
};

test.each([
  ["UTF-8", Buffer.from(mpeg7(FIELDS))],
  ["UTF-8 with a mark and a blank line", Buffer.from(`\ufeff\r\n${mpeg7(FIELDS)}`)],
  ["UTF-16 that says it is UTF-8", Buffer.from(`\ufeff${mpeg7(FIELDS)}`, "utf16le")],
  ["big-endian UTF-16", Buffer.from(mpeg7(FIELDS, "UTF-16"), "utf16le").swap16()],
  ["Latin-1", Buffer.from(mpeg7(FIELDS, "ISO-8859-1"), "latin1")],
  ["Latin-1 that says it is UTF-8", Buffer.from(mpeg7(FIELDS), "latin1")],
  ["UTF-8 with a stray byte", Buffer.concat([Buffer.from(mpeg7(FIELDS)), Buffer.from("<!-- \xa9 -->", "latin1")])],
])("a description in %s", (_, bytes) => {
  expect(readMpeg7(bytes)).toEqual(
    Description.create({
      titles: ["Crème & brûlée"],
      creators: ["Øre Films"],
      genres: ["Food"],
      segments: [{ startSeconds: 1.2, durationSeconds: 1, text: "whisk" }],
    }),
  );
});

test("one that is not well-formed is reported by line", () => {
  expect(() => read(`\n${mpeg7({ title: "R&D" })}`)).toThrow(/^line 6: /);
  expect(() => read("<a>".repeat(100_000))).toThrow(/^line 1: /);
});

test("no entity is fetched, nor expanded inside another or without bound", () => {
  const entities = `<!ENTITY own "${"x".repeat(1000)}"><!ENTITY nested "&own;&own;"><!ENTITY outer SYSTEM "${import.meta.url}">`;
  const titleOf = (text: string) => read(`<!DOCTYPE Title [${entities}]><Title>${text}</Title>`).titles[0];
  expect(titleOf("a&outer;&nested;b")).toBe("a b");
  expect(titleOf("&own;".repeat(1000))).toHaveLength(65_000);
});

test("what is exported reads back the same", () => {
  const text = fc.stringMatching(/^[a-zé<>&"\]]{1,9}$/);
  const texts = fc.uniqueArray(text, { maxLength: 3 });
  const seconds = fc.nat(99_999).map((quarters) => quarters / 4);
  const segments = fc.array(fc.record({ text, startSeconds: seconds, durationSeconds: seconds }));
  fc.assert(
    fc.property(
      fc.record({
        titles: texts,
        abstracts: texts,
        creators: texts,
        genres: texts,
        keywords: texts,
        notes: texts,
        segments,
      }),
      (fields) => {
        expect(read(writeMpeg7("a.mp4", Description.create(fields)))).toEqual(Description.create(fields));
      },
    ),
  );
});

const FINDS = {
  captions: ["nebula submissions", 14.21],
  lecture: ["hello WORLD", 4055],
  news: ["creator:apcom mutui", undefined],
};
for (const file of publicFiles("mpeg7")) {
  test(`${basename(file)} is read, and found by its text`, () => {
    const [words, start] = Object.entries(FINDS).find(([name]) => basename(file).includes(name))?.[1] ?? [];
    const index = new SearchIndex();
    index.set("a.mp4", readMpeg7(readFileSync(file)));
    const { hits } = index.search(parseQuery(words ?? "a"), 0, 5);
    expect(hits).toHaveLength(1);
    if (start) expect(hits[0].segment?.startSeconds).toBe(start);
  });
}
