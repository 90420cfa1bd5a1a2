import { expect, test } from "vitest";
import { LONG_SETTLE_MS, SETTLE_MS, Settling } from "./settling.ts";

const stamp = (size, writtenMs, changedMs = writtenMs) => `${size} ${writtenMs}000000 ${changedMs}000000`;

test.each([
  ["has no writer", "none", [stamp(1, 1000), stamp(2, 2000)], 2000 + SETTLE_MS],
  ["came whole", "unknown", [stamp(2, 2000)], 2000 + SETTLE_MS],
  ["only had its mode set", "unknown", [stamp(2, 1000), stamp(2, 1000, 2000)], 2000 + SETTLE_MS],
  ["is stamped by a clock that is ahead", "unknown", [stamp(2, 90_000)], 2000 + SETTLE_MS],
  ["was seen to grow", "unknown", [stamp(1, 1000), stamp(2, 2000)], 2000 + LONG_SETTLE_MS],
  ["was seen to be filled in", "unknown", [stamp(2, 1000), stamp(2, 2000)], 2000 + LONG_SETTLE_MS],
])("a file that %s is finished in its time", (_, writer, stamps, finishedMs) => {
  const settling = new Settling();
  for (const seen of stamps) settling.isFinished("a", seen, writer, 2000);
  expect(settling.isFinished("a", stamps.at(-1), writer, finishedMs - 1)).toBe(false);
  expect(settling.isFinished("a", stamps.at(-1), writer, finishedMs)).toBe(true);
  expect(settling.isFinished("a", stamps.at(-1), "some", finishedMs)).toBe(false);
});

test("every file is finished in the end when there are more than can be watched, and their clock is a day ahead", () => {
  const settling = new Settling();
  const waiting = new Set(Array.from({ length: 110_000 }, (_, file) => `${file}`));
  for (let pass = 0; pass < 3; pass++) {
    for (const path of waiting) {
      if (!settling.isFinished(path, stamp(1, 86_400_000), "none", pass * SETTLE_MS)) continue;
      settling.forget(path);
      waiting.delete(path);
    }
  }
  expect(waiting.size).toBe(0);
});
