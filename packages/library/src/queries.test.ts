import fc from "fast-check";
import { expect, test } from "vitest";
import { checkPath } from "./paths.ts";
import { addressOf, checkName, nameOf, needsToken, querySegment, takeQuerySegment, upstreamQuery } from "./queries.ts";
import { isSeries } from "./segment-list.ts";

const sent = fc
  .array(
    fc.oneof(fc.string({ unit: "grapheme" }), fc.constantFrom("/./", "//", "?", "\\", "&via=1", "#", "/.text/1.vtt")),
  )
  .map((parts) => `a=${parts.join("")}`);

test("a name gives back its file and query, and is no path that an earlier release takes", () => {
  fc.assert(
    fc.property(
      fc.constantFrom("a.mp4", "x/a?b=c"),
      sent,
      fc.constantFrom(undefined, "12ab"),
      (file, text, approved) => {
        const query = upstreamQuery(text);
        const name = nameOf({ file, query, approved });
        checkName(name);
        expect(addressOf(name)).toEqual({ file, query, approved });
        expect([needsToken(name), isSeries(name)]).toEqual([approved !== undefined, false]);
        expect(() => checkPath(name)).toThrow();
        expect(new URL(`http://host/a?${query}`).search).toBe(`?${query}`);
        expect(takeQuerySegment(`/a/${querySegment(query)}b`)).toEqual(["/a/b", upstreamQuery(query)]);
      },
    ),
  );
});

test("Covey's own parameters are left out, and the others stay as they are", () => {
  expect(upstreamQuery("via=m1&b=%2f+&tune&trivia=1&a")).toBe("b=%2f+&trivia=1&a");
});
