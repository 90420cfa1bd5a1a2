import { posix, win32 } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { failureOf } from "./errors.ts";
import { decodePath, encodePath } from "./paths.ts";

function outcome(encoded) {
  try {
    return { path: decodePath(encoded) };
  } catch (error) {
    return { failure: failureOf(error) };
  }
}

test("no URL path names anything outside the library, on any system", () => {
  const unit = fc.constantFrom("a", ".", "..", "/", "\\", "%2e", "%2E%2e", "%2f", "%5c", "%00", "%25", "%", "C:");
  const property = fc.property(fc.string({ unit, maxLength: 7 }), (encoded) => {
    const { path, failure } = outcome(encoded);
    if (path === undefined) return void expect(["bad-request", "not-found"]).toContain(failure);
    expect(path).not.toContain("\0");
    expect(posix.resolve("/library", path)).toBe(`/library/${path}`);
    expect(win32.join("D:\\library", path)).toMatch(/^D:\\library\\/);
  });
  fc.assert(property, { numRuns: 3000 });
});

test("any file's path survives a trip through a URL", () => {
  const name = fc
    .oneof(fc.string({ minLength: 1 }), fc.string({ unit: "binary", minLength: 1 }))
    .filter((text) => !/[/\\\0]|^\.\.?$/.test(text));
  fc.assert(
    fc.property(fc.array(name, { minLength: 1, maxLength: 4 }), (names) => {
      const path = names.join("/");
      expect(decodePath(new URL(`rtsp://host/${encodePath(path)}`).pathname.slice(1))).toBe(path);
    }),
  );
});

test("a malformed path is a bad request, and one that names no file is not found", () => {
  for (const path of ["../a", "%ff", "a".repeat(4097)]) expect(outcome(path).failure).toBe("bad-request");
  for (const path of ["", "/a", "a/", "a//b"]) expect(outcome(path).failure).toBe("not-found");
});
