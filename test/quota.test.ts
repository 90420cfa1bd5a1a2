import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { openPage } from "./support/browser.ts";
import { type Cluster, startCluster, startUp } from "./support/cluster.ts";
import { metric } from "./support/covey.ts";
import { clip } from "./support/ffmpeg.ts";
import { act, ask, hash, mediaUrl, noise, rtspUrl, watch } from "./support/http.ts";
import { RtspClient } from "./support/rtsp-client.ts";
import { scratchFolder } from "./support/scratch.ts";

const MiB = 2 ** 20;

const linkOf = async ({ head }: Cluster) => JSON.parse((await ask(`${head.admin}/api/cluster`)).body.toString()).link;

function settingsFile(text: string) {
  const config = join(scratchFolder(), "covey.yaml");
  writeFileSync(config, text);
  return config;
}

test("a site is held to its quota: fills stop first, then viewers, through restarts, until it is raised", async () => {
  const files = {
    "hot.bin": noise(MiB, "h"),
    "pinned.bin": noise(12 * MiB, "p"),
    "small.bin": noise(MiB / 16, "s"),
    "big.bin": noise(8 * MiB, "b"),
    "cold.mp4": clip({ seconds: 1 }),
  };
  const config = settingsFile("uplink-quota: 10MiB");
  const cluster = await startCluster(files, {
    members: 2,
    head: { config, "uplink-limit": "100Mbit" },
    member: { redirect: "off", "block-size": "64KiB" },
  });
  const [head] = cluster.headProcesses;
  await watch(cluster.members[0], "hot.bin");
  await expect.poll(async () => (await act(cluster.head, "pin", { path: "pinned.bin" })).status).toBe(200);
  await expect.poll(() => linkOf(cluster)).toMatchObject({ fillsStopped: true, quotaSpent: false });
  expect(hash(await watch(cluster.members[1], "small.bin"))).toBe(hash(files["small.bin"]));
  expect(await cluster.originSent()).toBeLessThan(10 * MiB);

  await expect(watch(cluster.members[1], "big.bin")).rejects.toThrow();
  await expect.poll(() => linkOf(cluster)).toMatchObject({ quotaBytes: 10 * MiB, viewersStopped: true });
  const sent = await cluster.originSent();
  expect(sent).toBeLessThan(11 * MiB);
  await expect.poll(() => metric(cluster.head, "covey_quota_used_bytes")).toBeGreaterThan(sent);
  const { usedBytes } = await linkOf(cluster);
  expect(usedBytes).toBeLessThanOrEqual(await cluster.total("covey_link_bytes_total"));

  // With no head, one member comes back from its own disk and the other with none.
  await Promise.all([head, ...cluster.memberProcesses].map((service) => service.stop()));
  await cluster.memberProcesses[0].start();
  const refusal = await ask(mediaUrl(cluster.members[0], "cold.mp4"));
  expect(refusal.status).toBe(503);
  expect(refusal.body.toString()).toMatch(/monthly quota is used up.* until \d{4}-\d\d-01/);
  expect((await new RtspClient(rtspUrl(cluster.members[0], "cold.mp4")).ask("DESCRIBE")).status).toBe(453);
  expect(hash(await watch(cluster.members[0], "hot.bin"))).toBe(hash(files["hot.bin"]));
  const page = await openPage();
  await page.goto(`${cluster.members[0].http}/watch/cold.mp4`);
  await page.getByRole("alert").getByText("this month’s data is used up").waitFor();
  await page.close();
  rmSync(cluster.dataDir("m2"), { recursive: true });
  await Promise.all([head.start(), cluster.memberProcesses[1].start()]);
  await expect.poll(async () => (await linkOf(cluster))?.usedBytes).toBeGreaterThanOrEqual(usedBytes);
  expect(await cluster.originSent()).toBe(sent);

  writeFileSync(config, "uplink-quota: 10MiB\nat-quota: 1Mbit");
  head.child.kill("SIGHUP");
  await expect.poll(async () => (await ask(mediaUrl(cluster.members[1], "cold.mp4"))).status).toBe(200);
  expect(await linkOf(cluster)).toMatchObject({ budget: 125_000, fillsStopped: true, viewersStopped: false });

  writeFileSync(config, "uplink-quota: 1GB");
  head.child.kill("SIGHUP");
  await expect.poll(async () => (await cluster.placed("pinned.bin"))?.cachedBy.length).toBeGreaterThan(0);
});

test("a schedule replaces the limit in its hours, and a reload reaches a fetch that is under way", async () => {
  const film = noise(MiB);
  const config = settingsFile("uplink-limit: 1Gbit\nuplink-schedule: 00:00-12:00=16kbit,12:00-00:00=16kbit");
  const cluster = await startUp({ "film.bin": film }, { members: 1, config });
  expect(await linkOf(cluster)).toMatchObject({ budget: 2000, fillsStopped: false });
  const viewing = watch(cluster.members[0], "film.bin");
  await expect.poll(() => cluster.originSent()).toBeGreaterThan(0);

  writeFileSync(config, "uplink-schedule: 08:00-18:00");
  cluster.process.child.kill("SIGHUP");
  await expect.poll(() => cluster.log).toMatch(/hours and their rate/);
  expect(await cluster.originSent()).toBeLessThan(MiB / 4);

  // At the old rate the block would take nine minutes.
  writeFileSync(config, "uplink-limit: 200Mbit");
  cluster.process.child.kill("SIGHUP");
  expect(hash(await viewing)).toBe(hash(film));
  expect((await linkOf(cluster)).budget).toBe(25_000_000);
});
