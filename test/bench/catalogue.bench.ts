import { mkdirSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { type ServiceAddresses, startCluster } from "../support/cluster.ts";
import { metric } from "../support/covey.ts";
import { ask, mediaUrl } from "../support/http.ts";
import { cpuSeconds, dimension, MIB, peakResidentBytes, report } from "./harness.ts";
import { largeLibrary, SEGMENTS, type Shape } from "./large-libraries.ts";

/** The libraries and their origins' data folders take minutes to make, and are kept for the next run. */
const LIBRARIES = join(tmpdir(), "covey-large-libraries");
const IDLE_SECONDS = dimension("IDLE_SECONDS", 20);
const PATIENCE = { timeout: 20 * 60_000, interval: 500 };

/** Resolves with the CPU time that a process has used once it has come to rest. */
async function whenQuiet(pid: number): Promise<number> {
  for (let before = -1; ; await sleep(1000)) {
    const now = cpuSeconds(pid);
    if (now - before < 0.1) return now;
    before = now;
  }
}

/** The slowest answer to a health check while some work runs. */
async function longestPauseMs({ admin }: { admin: string }, work: Promise<unknown>): Promise<number> {
  let [longest, isDone] = [0, false];
  const done = work.finally(() => {
    isDone = true;
  });
  for (; !isDone; await sleep(50)) {
    const startMs = performance.now();
    await ask(`${admin}/healthz`);
    longest = Math.max(longest, performance.now() - startMs);
  }
  return done.then(() => longest);
}

test.each<[number, Shape]>([
  [10_000, "titles"],
  [100_000, "titles"],
  [100, "trees"],
  [1000, "trees"],
])("a library of %i %s", async (count, shape) => {
  mkdirSync(LIBRARIES, { recursive: true });
  const library = largeLibrary(LIBRARIES, shape, count);
  const cluster = await startCluster({}, { members: 0 });
  // With so short a pause between rescans, the idle origin is always in the middle of one.
  const origin = await cluster.run<ServiceAddresses>(["origin", library], {
    "data-dir": `${library}-data`,
    rescan: "5s",
  });
  const pid = () => origin.child.pid as number;
  await expect
    .poll(() => metric(origin.addresses, "covey_origin_titles"), PATIENCE)
    .toBe(shape === "trees" ? 2 * count : count);
  await whenQuiet(pid());

  await origin.stop();
  const startMs = performance.now();
  await origin.start();
  const readySeconds = (performance.now() - startMs) / 1000;
  const originPauseMs = await longestPauseMs(origin.addresses, whenQuiet(pid()));
  const scanSeconds = cpuSeconds(pid());

  const member = await cluster.addMember("m1", { origin: origin.addresses.grpc });
  const use = async () => {
    const found = async () => JSON.parse(`${(await ask(`${member.addresses.http}/api/search`)).body}`).total;
    await expect.poll(found, PATIENCE).toBe(count);
    for (let tree = 0; shape === "trees" && tree < count; tree++)
      expect((await ask(mediaUrl(member.addresses, `film-${tree}/segment${tree}.ts`))).status).toBe(200);
    await whenQuiet(member.child.pid as number);
  };
  const memberPauseMs = await longestPauseMs(member.addresses, use());

  const before = await whenQuiet(pid());
  await sleep(1000 * IDLE_SECONDS);
  const idleShare = (cpuSeconds(pid()) - before) / IDLE_SECONDS;
  report(`catalogue: ${count} ${shape === "trees" ? `trees of ${SEGMENTS} segments` : shape}, as empty files`, [
    { name: "origin's restart, to its ready line", value: readySeconds, unit: "s", under: 3 },
    { name: "origin's restart and scan, CPU", value: scanSeconds, unit: "s" },
    { name: "origin's longest pause in that scan", value: originPauseMs, unit: "ms" },
    { name: "idle origin", value: 100 * idleShare, unit: "%", under: 3 },
    { name: "origin's peak memory", value: peakResidentBytes(pid()) / MIB, unit: "MiB" },
    { name: "member's peak memory", value: peakResidentBytes(member.child.pid) / MIB, unit: "MiB", under: 400 },
    { name: "member's longest pause", value: memberPauseMs, unit: "ms" },
  ]);
});
