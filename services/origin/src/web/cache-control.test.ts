import { Freshness } from "@covey/proto";
import { expect, test } from "vitest";
import { reuseOf } from "./cache-control.ts";

const { EXPIRING, STRICT, UNSTORED } = Freshness;
const EVER = Number.POSITIVE_INFINITY;

test.each([
  ["", EXPIRING, 30, 30, EVER],
  ["max-age=60, stale-while-revalidate=100", EXPIRING, 50, 150, EVER],
  ["max-age=5, stale-if-error=100", EXPIRING, 0, -5, 95],
  ['MAX-AGE="60", max-age=1, private="set-cookie, no-store", no-cache=set-cookie', EXPIRING, 50, 50, EVER],
  ["max-age=soon", EXPIRING, 0, -10, EVER],
  ["max-age=60, must-revalidate, stale-if-error=100", STRICT, 50, 0, 0],
  ["max-age=1, s-maxage=60", STRICT, 50, 0, 0],
  ["max-age=60, proxy-revalidate", STRICT, 50, 0, 0],
  ["no-cache, max-age=60", STRICT, 0, 0, 0],
  ["private, max-age=60", UNSTORED, 0, 0, 0],
])("%j, at an age of 10 s", (control, freshness, ...seconds) => {
  const reuse = reuseOf({ "cache-control": control, age: "10" }, 30_000);
  expect(reuse.freshness).toBe(freshness);
  expect([reuse.freshMs, reuse.whileCheckingMs, reuse.ifErrorMs].map((ms) => Math.round(ms / 1000))).toEqual(seconds);
});
