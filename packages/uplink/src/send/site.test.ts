import { setImmediate as turn } from "node:timers/promises";
import { flatDeadline } from "@covey/policy";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { Job } from "./job.ts";
import { Site } from "./site.ts";

beforeEach(() => vi.useFakeTimers({ toFake: ["performance", "setTimeout", "clearTimeout"] }));
afterEach(() => vi.useRealTimers());

/** The positions in the order that they are sent, where each block's read takes its own time. */
async function sentOrder(blocks: { from: number; reader: number; readMs: number }[]) {
  const site = new Site("site", () => Number.POSITIVE_INFINITY);
  const jobs = blocks.map(({ from, reader, readMs }) => {
    async function* read() {
      await new Promise((resolve) => setTimeout(resolve, readMs));
      yield { data: Buffer.alloc(100) };
    }
    const parts = { site: "site", limits: [], read, onChange: site.wake, count() {} };
    return new Job(parts, [{ start: from, end: from + 100 }], { ...flatDeadline("play", 0, reader), from });
  });
  const sent = [];
  const send = (job, maxBytes) => {
    const { position, bytes } = job.take(maxBytes);
    sent.push(position);
    return bytes.length;
  };
  site.outlets.add({ jobs, room: () => 1000, isCrowded: () => false, pollMs: () => 5, send });
  for (let ms = 0; ms < 1000; ms += 10) {
    await turn();
    await vi.advanceTimersByTimeAsync(10);
  }
  return sent;
}

test.each([
  ["its own viewer's next block waits", 2, 100, [0, 100]],
  ["another viewer's block does not wait", 3, 100, [100, 0]],
  ["nothing waits for long", 2, 600, [100, 0]],
])("while a viewer's first bytes are being read, %s", async (_, reader, readMs, order) => {
  const blocks = [
    { from: 0, reader: 2, readMs },
    { from: 100, reader, readMs: 1 },
  ];
  expect(await sentOrder(blocks)).toEqual(order);
});
