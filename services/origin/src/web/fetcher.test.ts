import { randomBytes } from "node:crypto";
import { setImmediate as turn } from "node:timers/promises";
import { flatDeadline } from "@covey/policy";
import fc from "fast-check";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { Fetcher } from "./fetcher.ts";

const film = randomBytes(600_000);
const requester = (priority, dueMs, reader, site = "a") => ({ site, deadline: flatDeadline(priority, dueMs, reader) });

beforeEach(() => void vi.useFakeTimers({ toFake: ["performance", "setTimeout", "clearTimeout"] }));
afterEach(() => void vi.useRealTimers());

/** A fetcher across a link that carries 4,000 bytes a step, in the order that they were asked for. */
function slowLink(access = "ranges") {
  const fetcher = new Fetcher();
  const asked = [];
  const queue = [];
  const fileOf = (key) => ({
    key,
    sizeBytes: film.length,
    access: () => access,
    async *read(start, end) {
      asked.push({ key, start, end });
      const packets = [];
      for (let at = start; at < end; at += 4000)
        packets.push(new Promise((resolve) => queue.push(() => resolve(film.subarray(at, Math.min(end, at + 4000))))));
      yield* packets;
    },
  });
  const step = async (steps = 1) => {
    for (let i = 0; i < steps; i++) {
      await turn();
      vi.advanceTimersByTime(20);
      queue.shift()?.();
      await turn();
    }
  };
  return {
    asked,
    step,
    bytesAsked: (key) => asked.reduce((sum, each) => sum + (each.key === key ? each.end - each.start : 0), 0),
    read(key, options, start = 0, end = film.length) {
      const got = { bytes: Buffer.alloc(0), isOver: false, error: undefined };
      (async () => {
        for await (const chunk of fetcher.read(fileOf(key), start, end, options))
          got.bytes = Buffer.concat([got.bytes, chunk]);
      })()
        .catch((error) => Object.assign(got, { error }))
        .finally(() => Object.assign(got, { isOver: true }));
      return got;
    },
    async finish(...reads) {
      while (reads.some(({ isOver }) => !isOver)) await step();
    },
  };
}

test("a read starts at its own first byte, and gets bytes before its first piece is whole", async () => {
  const link = slowLink();
  const seek = link.read("film", {}, 123_457);
  await link.step();
  expect(link.asked[0].start).toBe(123_457);
  expect(seek.bytes).toEqual(film.subarray(123_457, 127_457));
});

test("the earliest deadline goes first, then downloads, then fills", async () => {
  const link = slowLink();
  const wishes = [requester("fill", 0, 1), requester("download", 0, 2), requester("play", 6000, 3)];
  const reads = [...wishes, requester("play", 5000, 4)].map((each, i) =>
    link.read(`${i}`, { requester: each }, 0, 30_000),
  );
  await link.finish(...reads);
  expect(link.asked.map(({ key }) => key).join("")).toMatch(/^3+2+1+0+$/);
});

test("a viewer who begins to wait is asked for at once, and little of a download is in the way", async () => {
  const link = slowLink();
  const download = link.read("download", { requester: requester("download", 0, 1) });
  await link.step(60);
  const before = download.bytes.length;
  const viewer = link.read("film", { requester: requester("play", performance.now(), 2) }, 0, 100_000);
  await link.step();
  expect(link.bytesAsked("film")).toBeGreaterThan(0);
  await link.finish(viewer);
  expect(download.bytes.length - before).toBeLessThan(50_000);
});

test("one site's deadlines do not starve another site", async () => {
  const link = slowLink();
  for (let i = 0; i < 20; i++) link.read(`greedy ${i}`, { requester: requester("play", -1e9, i) });
  const other = link.read("other", { requester: requester("download", 0, 1, "b") });
  await link.finish(other);
  expect(link.asked.filter(({ key }) => key === "other").length).toBeGreaterThan(0.35 * link.asked.length);
});

test("nothing more is asked for a paused read, which later goes on where it was", async () => {
  const link = slowLink();
  const viewer = requester("download", 0, 1);
  const read = link.read("film", { requester: viewer });
  await link.step(20);
  viewer.deadline = flatDeadline("paused");
  const asked = link.bytesAsked("film");
  await link.step(100);
  expect([link.bytesAsked("film"), read.bytes.length]).toEqual([asked, asked]);
  viewer.deadline = flatDeadline("download");
  await link.finish(read);
  expect(read.bytes.equals(film)).toBe(true);
  expect(link.bytesAsked("film")).toBe(film.length);
});

test("an abandoned read stops, and another that shares its pieces does not", async () => {
  const link = slowLink();
  const leaving = new AbortController();
  const [gone, staying] = [link.read("film", { signal: leaving.signal }), link.read("film", {}, 0, 100_000)];
  await link.step(20);
  leaving.abort();
  const asked = link.bytesAsked("film");
  await link.step(100);
  expect(gone.error).toBe(leaving.signal.reason);
  expect(staying.bytes.equals(film.subarray(0, 100_000))).toBe(true);
  expect(link.bytesAsked("film")).toBe(Math.max(asked, 100_000));
});

test("a file of which no range has been honoured has one request at a time", async () => {
  const link = slowLink("untried");
  for (const start of [0, 200_000, 400_000]) link.read("film", {}, start);
  await link.step(2);
  expect(link.asked).toHaveLength(1);
});

test("however reads overlap, each gets its own bytes, and no byte is asked for twice", async () => {
  const anyRead = fc.tuple(fc.nat(100_000), fc.nat(60_000), fc.boolean(), fc.nat(8));
  await fc.assert(
    fc.asyncProperty(fc.array(anyRead, { maxLength: 8 }), async (plan) => {
      const link = slowLink();
      const reads = [];
      for (const [start, length, isForIndex, steps] of plan) {
        reads.push(link.read("film", { isForIndex }, start, start + length));
        await link.step(steps);
      }
      await link.finish(...reads);
      for (const [i, [start, length]] of plan.entries())
        expect(reads[i].bytes.equals(film.subarray(start, start + length))).toBe(true);
      const asked = link.asked.toSorted((a, b) => a.start - b.start);
      expect(asked.filter(({ start }, i) => start < asked[i - 1]?.end)).toEqual([]);
    }),
    { numRuns: 50 },
  );
});
