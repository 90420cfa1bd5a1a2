import { Title } from "@covey/proto";
import { expect, onTestFinished, test, vi } from "vitest";
import { selectRanges } from "./entity.ts";

test("a version dated in the future keeps its first date, however often the catalogue hears of it", () => {
  vi.useFakeTimers({ now: 1_000_000 });
  onTestFinished(() => void vi.useRealTimers());
  const headers = { "if-modified-since": new Date().toUTCString() };
  const isUnchanged = (version: string) => {
    const response = { setHeader() {}, writeHead: () => response, end() {} };
    const title = Title.create({ path: "future.bin", version, modifiedMs: 9_000_000 });
    return selectRanges({}, { request: { headers }, response }, title, { body: [] }) === "answered";
  };

  expect(isUnchanged("1")).toBe(true);
  vi.advanceTimersByTime(5000);
  expect(isUnchanged("1")).toBe(true);
  expect(isUnchanged("2")).toBe(false);
});
