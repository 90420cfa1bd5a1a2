import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { failedPrecondition, rangeApplies } from "./conditions.ts";

const [BEFORE, SAME, AFTER] = [36, 37, 38].map((second) => `Sun, 06 Nov 1994 08:49:${second} GMT`);
const validators = { etag: '"v1"', modifiedMs: Date.parse(SAME) + 700 };

// A date without a zone must not be read as local time.
beforeEach(() => void vi.stubEnv("TZ", "Asia/Tokyo"));
afterEach(() => void vi.unstubAllEnvs());

test.each([
  [{}, undefined],
  [{ "if-match": '"v0", "v1"' }, undefined],
  [{ "if-match": "*" }, undefined],
  [{ "if-match": '"v0"' }, 412],
  [{ "if-match": 'W/"v1"' }, 412],
  [{ "if-match": "v1" }, 412],
  [{ "if-unmodified-since": BEFORE }, 412],
  [{ "if-unmodified-since": SAME }, undefined],
  [{ "if-unmodified-since": "0" }, undefined],
  [{ "if-none-match": '"a,b",W/"v1"' }, 304],
  [{ "if-none-match": "*" }, 304],
  [{ "if-none-match": '"v11"' }, undefined],
  [{ "if-modified-since": BEFORE }, undefined],
  [{ "if-modified-since": SAME }, 304],
  [{ "if-modified-since": AFTER }, 304],
  [{ "if-modified-since": "2030" }, undefined],
  [{ "if-modified-since": `${AFTER}, ${AFTER}` }, undefined],
  // A tag outranks a date, and 412 outranks 304.
  [{ "if-match": '"v1"', "if-unmodified-since": BEFORE }, undefined],
  [{ "if-none-match": '"v0"', "if-modified-since": AFTER }, undefined],
  [{ "if-match": '"v0"', "if-none-match": '"v1"' }, 412],
  [{ "if-match": '"v1"', "if-none-match": '"v1"' }, 304],
])("%j gives %s", (headers, status) => expect(failedPrecondition(headers, validators)).toBe(status));

test.each([
  [undefined, true],
  ['"v1"', true],
  [SAME, true],
  ["Sunday, 06-Nov-94 08:49:37 GMT", true],
  ["Sun Nov  6 08:49:37 1994", true],
  ['"v0"', false],
  ['W/"v1"', false],
  ["*", false],
  [BEFORE, false],
  [AFTER, false],
])("with If-Range %s, that the range applies is %s", (ifRange, applies) => {
  expect(rangeApplies({ "if-range": ifRange }, validators)).toBe(applies);
});

test("no date matches a title whose time is unknown", () => {
  const undated = { ...validators, modifiedMs: 0 };
  expect(failedPrecondition({ "if-modified-since": AFTER }, undated)).toBeUndefined();
  expect(rangeApplies({ "if-range": new Date(0).toUTCString() }, undated)).toBe(false);
});
