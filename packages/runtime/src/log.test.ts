import { expect, test } from "vitest";
import { createLog } from "./log.ts";

function logged(isTTY: boolean) {
  const lines: string[] = [];
  const log = createLog("info", { isTTY, write: (line) => lines.push(line) }).child({ member: "m1" });
  log.warn({ cause: "no\n\x1b[2Jroom", path: "a b", bytes: 3 }, "a write failed");
  return lines.join("");
}

test("a terminal gets one plain line, and a pipe gets JSON", () => {
  expect(logged(true)).toMatch(
    /^[\d:]{8} WARN {2}a write failed: no\ufffd\ufffd\[2Jroom {2}member=m1 {2}path="a b" {2}bytes=3\n$/,
  );
  expect(JSON.parse(logged(false))).toMatchObject({ level: "warn", msg: "a write failed", member: "m1", bytes: 3 });
});
