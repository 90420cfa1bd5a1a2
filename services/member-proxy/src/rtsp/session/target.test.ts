import { encodePath } from "@covey/library";
import fc from "fast-check";
import { expect, test } from "vitest";
import { baseOf, parseTarget } from "./target.ts";

function parse(url: string) {
  const target = parseTarget(url, "rtsp://own:8554");
  return { ...target, query: `${target.query}` };
}

test.each([
  ["rtsp://host/a/b.mp4", undefined, ""],
  ["RTSP://host/a/b.mp4/", undefined, ""],
  ["rtsp://host/a/b.mp4?via=m1/", undefined, "via=m1"],
  ["rtsp://host/a/b.mp4/trackID=2", 2, ""],
  ["rtsp://host/a/b.mp4//trackid=2/", 2, ""],
  ["rtsp://host/a/b.mp4/trackID=2?via=m1", 2, "via=m1"],
  ["rtsp://host/a/b.mp4?via=m1/trackID=2", 2, "via=m1"],
  ["rtsp://host/a/b.mp4/?via=m1//trackID=0", 0, "via=m1"],
])("%s", (url, trackId, query) => expect(parse(url)).toMatchObject({ path: "a/b.mp4", trackId, query }));

test.each([
  ["/a%20b.mp4?x=1", "rtsp://own:8554/a%20b.mp4/"],
  ["rtsp://user:p@ss@[::1]:554/a@b.mp4/trackID=1", "rtsp://[::1]:554/a%40b.mp4/"],
])("the base of %s is %s", (url, base) => expect(baseOf(parse(url))).toBe(base));

test.each([
  ["http://host/a.mp4", "not an rtsp:// one"],
  ["a.mp4", "not an rtsp:// one"],
  ["rtsp://host/%2e%2e/a.mp4", "not a path inside the library"],
  ["rtsp://host/%ff.mp4", "not percent-encoded UTF-8"],
])("%s is refused", (url, message) => expect(() => parse(url)).toThrow(message));

test("a run of slashes is read in one pass", () => {
  // In quadratic time this would outlast the test's timeout.
  const slashes = "/".repeat(500_000);
  expect(parse(`rtsp://host/a${slashes}?x${slashes}y`).path).toBe("a");
});

test("a track's name joined to the base leads back to the title", () => {
  const name = fc.oneof(fc.string({ unit: "grapheme", minLength: 1 }), fc.constantFrom("trackID=1", "a?b", "%2F", "#"));
  const names = fc.array(
    name.filter((text) => !/[/\\\0]|^\.\.?$/.test(text)),
    { minLength: 1, maxLength: 3 },
  );
  fc.assert(
    fc.property(names, fc.nat(2 ** 32 - 1), (segments, trackId) => {
      const path = segments.join("/");
      const title = parse(`rtsp://host/${encodePath(path)}`);
      expect(title).toMatchObject({ path, trackId: undefined });
      expect(parse(`${baseOf(title)}trackID=${trackId}`)).toEqual({ ...title, trackId });
    }),
  );
});
