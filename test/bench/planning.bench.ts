import { monitorEventLoopDelay } from "node:perf_hooks";
import { History } from "@covey/policy";
import { PlanChanges } from "@covey/proto";
import { test } from "vitest";
import { inSlices } from "../../services/cluster-head/src/in-slices.ts";
import { makePlan } from "../../services/cluster-head/src/make-plan.ts";
import { report } from "./harness.ts";

const TITLE_BYTES = 2 ** 29;

/** The disks hold half of the library. The second plan follows a period in which 100 new titles became hits. */
async function measure(titles: number, policy: "default" | "paper") {
  const history = new History(168);
  const add = (path: string, viewings: number) =>
    history.add({
      path,
      sizeBytes: TITLE_BYTES,
      viewings,
      watchedBytes: viewings * TITLE_BYTES,
      watchedTenths: new Array(10).fill(Math.round((viewings * TITLE_BYTES) / 10)),
    });
  for (let i = 1; i <= titles; i++) add(`course/${i}.mp4`, Math.ceil((3 * titles) / i));
  history.closePeriod();
  const members = Array.from({ length: 100 }, (_, i) => ({
    info: { id: `m${i}`, capacityBytes: (titles / 200) * TITLE_BYTES },
    heldBytes: new Map(),
  }));
  const input = {
    policy,
    replicas: "popularity",
    history,
    lead: 0.1,
    pins: new Map(),
    purges: new Map(),
    mayFill: true,
    members,
  };

  const delay = monitorEventLoopDelay();
  delay.enable();
  const timed = async (previous) => {
    const startMs = performance.now();
    return { ...(await inSlices(makePlan({ ...input, previous }))), ms: performance.now() - startMs };
  };
  const first = await timed([]);
  for (const { path, copies } of first.entries)
    for (const { memberId, bytes } of copies) members[Number(memberId.slice(1))].heldBytes.set(path, bytes);
  for (let i = 0; i < 100; i++) add(`new/${i}.mp4`, 20);
  history.closePeriod();
  const second = await timed(first.entries);
  delay.disable();
  const name = `${policy}, ${titles} titles`;
  return [
    {
      name: `${name}: time`,
      value: Math.max(first.ms, second.ms),
      unit: "ms",
      under: titles > 100_000 ? 15_000 : 1000,
    },
    { name: `${name}: longest pause`, value: delay.max / 1e6, unit: "ms", under: 1000 },
    {
      name: `${name}: update`,
      value: PlanChanges.encode({ entries: second.changes }).finish().length / 1024,
      unit: "KiB",
      under: 1024,
    },
  ];
}

test("the time that a plan takes, and the size of its update", async () => {
  const figures = [];
  for (const titles of [100_000, 1_000_000])
    for (const policy of ["default", "paper"] as const) figures.push(...(await measure(titles, policy)));
  report("planning: 100 members; the slower of a first plan and the next", figures);
});
