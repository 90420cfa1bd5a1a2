import { setTimeout as sleep } from "node:timers/promises";
import { makeWorkload, simulatePlacement } from "@covey/simulator";
import { expect, test } from "vitest";
import { startCluster, startUp } from "./support/cluster.ts";
import { clip } from "./support/ffmpeg.ts";
import { act, ask, mediaUrl, noise, watch, watchPart } from "./support/http.ts";

const KiB = 1024;
const BLOCK = 32 * KiB;

test("a running cluster is within 3 points of the simulator's byte hit ratio", async () => {
  const workload = makeWorkload("shifting", { titles: 150, days: 0.2, seed: 1 });
  const slots = 8;
  const options = {
    policy: "default",
    replicas: "popularity",
    replacement: "adaptive",
    history: 168,
    seed: 1,
  } as const;
  const simulated = simulatePlacement(workload, { ...options, members: 3, slots, period: 1_800_000 });

  const block = 8 * KiB;
  const files = Object.fromEntries(
    workload.requests.map(({ title }) => [title.key, noise(title.blockCount * block, title.key)]),
  );
  const cluster = await startUp(files, {
    "block-size": `${block}B`,
    "cache-size": `${slots * 20 * block}B`,
    period: "3s",
  });
  for (const [i, { title, blocks }] of workload.requests.entries()) {
    expect(
      (await watchPart(cluster.members[i % 3], title.key, blocks * block)).equals(
        files[title.key].subarray(0, blocks * block),
      ),
    ).toBe(true);
  }
  const missed = await cluster.total("covey_served_bytes_total", { source: "origin" });
  const byteHitRatio = 1 - missed / (await cluster.total("covey_served_bytes_total"));
  expect(Math.abs(byteHitRatio - simulated.byteHitRatio)).toBeLessThan(0.03);
}, 300_000);

test("the head places the opening that people watch, and nothing more crosses the uplink", async () => {
  const cluster = await startUp({ "talk.bin": noise(20 * BLOCK) }, { "block-size": `${BLOCK}B`, period: "300ms" });
  for (let i = 0; i < 3; i++) await watchPart(cluster.members[0], "talk.bin", 6 * BLOCK);
  await expect
    .poll(() => cluster.placed("talk.bin"))
    .toMatchObject({ plannedBytes: 6 * BLOCK, holders: ["m1", "m2", "m3"], cachedBy: [] });
  expect(await cluster.originSent()).toBe(6 * BLOCK);
});

test("a film gives up its end but keeps its trailing header, also after a restart", async () => {
  const flags = { members: 1, "block-size": "4KiB", "cache-size": "400KiB" };
  const cluster = await startUp({ "film.mp4": clip({ seconds: 8 }) }, flags);
  const status = async (range: string) =>
    (await ask(mediaUrl(cluster.members[0], "film.mp4"), { range })).headers["cache-status"];
  await ask(`${cluster.members[0].http}/hls/film.mp4/index.m3u8`);
  const { length } = await watch(cluster.members[0], "film.mp4");
  await cluster.process.stop();
  await cluster.process.start({ "cache-size": "200KiB" });
  expect(await status("bytes=0-50000")).toContain("hit");
  expect(await status("bytes=-3000")).toContain("hit");
  expect(await status(`bytes=${length - 40_000}-${length - 30_000}`)).toContain("miss");
});

test("outside the fill window only a pin crosses the uplink unasked, and it outlasts the head", async () => {
  const hour = (ahead: number) => `${(new Date().getHours() + ahead) % 24}:00`;
  const head = { period: "300ms", policy: "paper", "fill-window": `${hour(5)}-${hour(6)}` };
  const files = { "seen.bin": noise(8 * BLOCK), "pinned.bin": noise(5 * BLOCK, "p"), "huge.bin": noise(70 * BLOCK) };
  const cluster = await startCluster(files, {
    members: 2,
    head,
    member: { "block-size": `${BLOCK}B`, "cache-size": "2MiB" },
  });
  await watchPart(cluster.members[0], "seen.bin", BLOCK);
  await expect.poll(async () => (await cluster.placed("seen.bin"))?.planned).toHaveLength(2);

  expect(await act(cluster.head, "pin", { path: "pinned.bin" })).toMatchObject({ status: 200 });
  expect(await act(cluster.head, "pin", { path: "huge.bin" })).toMatchObject({
    status: 409,
    error: expect.stringContaining("room"),
  });
  expect(await act(cluster.head, "pin", { path: "none.bin" })).toMatchObject({ status: 404 });
  await expect.poll(async () => (await cluster.placed("pinned.bin"))?.holders).toHaveLength(1);
  await sleep(1000);
  expect(await cluster.originSent()).toBe(6 * BLOCK);

  await cluster.headProcesses[0].stop("SIGKILL");
  await cluster.headProcesses[0].start();
  await expect.poll(async () => (await cluster.placed("pinned.bin"))?.pinned).toBe(true);
  await act(cluster.head, "unpin", { path: "pinned.bin" });
  await expect.poll(async () => (await cluster.placed("pinned.bin"))?.planned ?? []).toEqual([]);
});
