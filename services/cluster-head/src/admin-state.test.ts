import { expect, test } from "vitest";
import { AdminState } from "./admin-state.ts";

test("a prefetch starts and ends at its times, through a restart, and a later one does not shorten it", () => {
  const titles = new Map([["a.mp4", 10]]);
  const before = new AdminState();
  before.pinAll(titles, 100, 900);
  before.pinAll(titles, 100, 500);
  const state = new AdminState(before.encode());
  const at = (nowMs: number) => {
    state.expire(nowMs);
    return state.pins.get("a.mp4")?.fillFromMs;
  };
  expect([99, 101, 899, 901].map(at)).toEqual([100, 0, 0, undefined]);
});
