import { expect, onTestFinished, test, vi } from "vitest";
import { Pacer } from "../session/pacer.ts";
import { Playout } from "./playout.ts";

test("a session that fails while sending ends alone", () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const parts = { id: "m1", pacer: new Pacer(), viewings: { sent() {} } };
  const [broken, sound] = [0, 1].map(() => {
    const [send, onFailed] = [vi.fn(() => 0), vi.fn()];
    const stream = { sink: { flush() {} }, feed: { run: {} }, report() {}, dueSeconds: () => 0, send };
    new Playout(parts, {}, [stream], { onFailed }).start(0);
    return { send, onFailed };
  });
  const error = new RangeError("a packet lies outside its run");
  broken.send.mockImplementation(() => {
    throw error;
  });

  vi.advanceTimersByTime(1000);
  expect(broken.onFailed.mock.calls).toEqual([[error]]);
  expect(broken.send).toHaveBeenCalledTimes(2);
  expect(sound.onFailed).not.toHaveBeenCalled();
  expect(sound.send.mock.calls.length).toBeGreaterThan(8);
});
