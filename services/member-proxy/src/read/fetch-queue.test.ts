import { setImmediate as settle } from "node:timers/promises";
import { Urgency } from "@covey/proto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { FetchQueue } from "./fetch-queue.ts";

const { UNSPECIFIED: VIEWER, READ_AHEAD, FILL } = Urgency;

function add(queue: FetchQueue, urgency: Urgency, count = 1) {
  return Array.from({ length: count }, () => {
    const job = { urgency, state: "waiting", finish: () => {} };
    const work = async () => {
      job.state = "running";
      await new Promise<void>((resolve) => (job.finish = resolve));
      job.state = "done";
    };
    void queue.run(job, work);
    return job;
  });
}

async function running(...groups: { state: string }[][]) {
  await settle();
  return groups.map((jobs) => jobs.filter(({ state }) => state === "running").length);
}

test("each urgency leaves room for the ones above it", async () => {
  const queue = new FetchQueue();
  expect(await running(add(queue, FILL, 30), add(queue, READ_AHEAD, 30), add(queue, VIEWER, 30))).toEqual([2, 8, 14]);
});

test("a free turn goes to the viewer who has waited longest", async () => {
  const queue = new FetchQueue();
  const [busy, ahead, first, second] = [
    add(queue, VIEWER, 24),
    add(queue, READ_AHEAD),
    add(queue, VIEWER),
    add(queue, VIEWER),
  ];
  await settle();
  busy[0].finish();
  expect(await running(ahead, first, second)).toEqual([0, 1, 0]);
});

test("a fill waits while a viewer is fetching, unless a viewer comes to want it", async () => {
  const queue = new FetchQueue();
  const [viewer, fill, wanted] = [add(queue, VIEWER), add(queue, FILL), add(queue, FILL)];
  expect(await running(fill, wanted)).toEqual([0, 0]);
  wanted[0].urgency = VIEWER;
  queue.advance();
  expect(await running(fill, wanted)).toEqual([0, 1]);
  for (const job of [...viewer, ...wanted]) job.finish();
  expect(await running(fill)).toEqual([1]);
});

test("a failure reaches its caller and frees its turn", async () => {
  const queue = new FetchQueue();
  await expect(queue.run({ urgency: VIEWER }, () => Promise.reject(new Error("lost")))).rejects.toThrow("lost");
  expect(await queue.run({ urgency: FILL }, async () => "bytes")).toBe("bytes");
});

test("every job gets its turn, in whatever order the others end", async () => {
  const urgencies = fc.array(fc.constantFrom(VIEWER, READ_AHEAD, FILL), { maxLength: 80, size: "max" });
  await fc.assert(
    fc.asyncProperty(urgencies, fc.infiniteStream(fc.nat()), async (all, choices) => {
      const queue = new FetchQueue();
      const jobs = all.flatMap((urgency) => add(queue, urgency));
      for (const _ of jobs) {
        await settle();
        const active = jobs.filter(({ state }) => state === "running");
        expect(active.length).toSatisfy((count) => count >= 1 && count <= 24);
        active[choices.next().value % active.length].finish();
      }
    }),
    { numRuns: 30 },
  );
});
