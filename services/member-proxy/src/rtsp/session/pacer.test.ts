import fc from "fast-check";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { Pacer, TICK_MS } from "./pacer.ts";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

const sleeper = () => ({ wake: vi.fn((_nowMs: number): number | undefined => undefined) });

test("each sleeper wakes once, within a tick of the last time that it asked for", () => {
  const requests = fc.array(fc.array(fc.option(fc.nat(500), { nil: undefined }), { minLength: 1 }));
  fc.assert(
    fc.property(requests, fc.nat(12), (delaysOfEach, phaseMs) => {
      vi.advanceTimersByTime(phaseMs);
      const [pacer, startMs] = [new Pacer(), performance.now()];
      const sleepers = delaysOfEach.map((delays) => {
        const paced = sleeper();
        for (const delay of delays) pacer.wakeAt(paced, delay === undefined ? undefined : startMs + delay);
        return { wakes: paced.wake.mock.calls, delay: delays.at(-1) };
      });
      expect(vi.getTimerCount()).toBeLessThanOrEqual(1);
      vi.advanceTimersByTime(500 + TICK_MS);
      for (const { wakes, delay } of sleepers) {
        expect(wakes).toHaveLength(delay === undefined ? 0 : 1);
        if (delay !== undefined) expect(Math.abs(wakes[0][0] - startMs - delay)).toBeLessThanOrEqual(TICK_MS + 1);
      }
      expect(vi.getTimerCount()).toBe(0);
    }),
  );
});

test("a sleeper that is always behind gets one turn a tick, until the pacer closes", () => {
  const [pacer, wake] = [new Pacer(), vi.fn(() => 0)];
  pacer.wakeAt({ wake }, 0);
  vi.advanceTimersByTime(5 * TICK_MS);
  const turns = wake.mock.calls.length;
  pacer.close();
  vi.advanceTimersByTime(5 * TICK_MS);
  expect(turns).toBeOneOf([5, 6]);
  expect(wake).toHaveBeenCalledTimes(turns);
});

test("ticks missed during a stall run at once, oldest first", () => {
  const [pacer, early, late] = [new Pacer(), sleeper(), sleeper()];
  pacer.wakeAt(late, performance.now() + 300);
  pacer.wakeAt(early, performance.now() + 100);
  vi.spyOn(performance, "now").mockReturnValueOnce(performance.now() + 1000);
  vi.advanceTimersByTime(101);
  expect(early.wake).toHaveBeenCalledBefore(late.wake);
  expect(late.wake).toHaveBeenCalledOnce();
});

test("a long tick leaves the event loop a turn, and then goes on", () => {
  const [pacer, order] = [new Pacer(), []];
  const clock = performance.now.bind(performance);
  let busyMs = 0;
  vi.spyOn(performance, "now").mockImplementation(() => clock() + busyMs);
  const slow = () => ({
    wake() {
      busyMs += 10;
      order.push("session");
      setImmediate(() => order.push("other"));
    },
  });
  for (const paced of [slow(), slow()]) pacer.wakeAt(paced, 0);
  vi.advanceTimersByTime(2 * TICK_MS);
  expect(order).toEqual(["session", "other", "session", "other"]);
});

test("a sleeper can call off another of the same tick", () => {
  const [pacer, second] = [new Pacer(), sleeper()];
  pacer.wakeAt({ wake: () => void pacer.wakeAt(second, undefined) }, 0);
  pacer.wakeAt(second, 0);
  vi.advanceTimersByTime(2 * TICK_MS);
  expect(second.wake).not.toHaveBeenCalled();
});

test("few sessions share one slot, and many stay evenly spread however they come and go", () => {
  const pacer = new Pacer();
  const slots = Array.from({ length: 1000 }, () => pacer.takeSlot());
  expect(new Set(slots.slice(0, 64)).size).toBe(1);
  for (let i = 0; i < 2000; i++) {
    pacer.leaveSlot(slots.shift() as number);
    slots.push(pacer.takeSlot());
  }
  const sizes = [...new Set(slots)].map((slot) => slots.filter((each) => each === slot).length);
  expect(sizes).toEqual(Array(10).fill(100));
});

test("it is busy from the first session's coming to the last one's leaving", () => {
  const onBusy = vi.fn();
  const pacer = new Pacer(onBusy);
  const slots = [pacer.takeSlot(), pacer.takeSlot()];
  pacer.leaveSlot(slots[0]);
  expect(onBusy.mock.calls).toEqual([[true]]);
  pacer.leaveSlot(slots[1]);
  expect(onBusy.mock.calls).toEqual([[true], [false]]);
});
