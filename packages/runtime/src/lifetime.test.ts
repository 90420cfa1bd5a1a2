import { expect, test, vi } from "vitest";
import { Lifetime, pause } from "./lifetime.ts";

const HOUR_MS = 3_600_000;

function begin() {
  const log = { warn: vi.fn() };
  return { life: new Lifetime(log), log, causes: () => log.warn.mock.calls.map(([{ cause }]) => cause) };
}

test("parts close once, last first, each after the one before, whichever of them fails", async () => {
  const { life, causes } = begin();
  const closed = [];
  life.own({ close: () => closed.push("first") });
  life.defer(() => Promise.reject(new Error("stuck")));
  life.defer(() => pause(5).then(() => closed.push("last")));
  const closing = life.close();
  expect(life.signal.aborted).toBe(true);
  await Promise.all([closing, life.close()]);
  expect(closed).toEqual(["last", "first"]);
  expect(causes()).toEqual(["stuck"]);
});

test("a start that fails closes what it had begun", async () => {
  const close = vi.fn();
  const starting = Lifetime.start(begin().log, async (life) => {
    life.own({ close });
    throw new Error("port in use");
  });
  await expect(starting).rejects.toThrow("port in use");
  expect(close).toHaveBeenCalledOnce();
});

test("a part that arrives during or after the closing is closed too", async () => {
  const { life } = begin();
  const [during, after] = [vi.fn(), vi.fn()];
  life.defer(() => pause(1).then(() => life.defer(during)));
  await life.close();
  life.defer(after);
  expect([during.mock.calls.length, after.mock.calls.length]).toEqual([1, 1]);
});

test("repeated work carries on after failures, and logs each once until it changes or clears", async () => {
  const { life, causes } = begin();
  const outcomes = ["down", "down", "refused", undefined, "refused"];
  life.repeat("work", 0, () => {
    const failure = outcomes.shift();
    if (failure) throw new Error(failure);
  });
  await expect.poll(() => outcomes, { timeout: 20_000 }).toEqual([]);
  await life.close();
  expect(causes()).toEqual(["down", "refused", "refused"]);
});

test("closing interrupts repeated work and its pause, and waits for it", async () => {
  const { life } = begin();
  let runs = 0;
  life.repeat("work", HOUR_MS, async (signal) => {
    await pause(HOUR_MS, signal);
    await pause(5);
    runs++;
  });
  await life.close();
  expect(runs).toBe(1);
});
