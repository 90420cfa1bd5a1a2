import { renameSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { test } from "vitest";
import { type Cluster, startCluster, startUp } from "./support/cluster.ts";
import { runCovey } from "./support/covey.ts";
import { act, ask, noise, watch } from "./support/http.ts";
import { expect, overlapTests } from "./support/running-test.ts";

overlapTests(2);

const move = (cluster: Cluster, from: string, to: string) =>
  renameSync(join(cluster.library, from), join(cluster.library, to));

const stateOfTitles = async (cluster: Cluster) =>
  Object.fromEntries((await cluster.placement()).map(({ path, viewings, pinned }) => [path, { viewings, pinned }]));

test.concurrent("popularity and pins follow a folder of 1,000 like titles and a tree, renamed while everything was down", async () => {
  const lectures = Array.from({ length: 1000 }, (_, i) => `${i}.bin`);
  const cluster = await startUp(
    {
      ...Object.fromEntries(lectures.map((name) => [`term/${name}`, noise(10, name)])),
      "term/hls/top.m3u8": Buffer.from("#EXTM3U\n#EXTINF:1,\n0.ts\n#EXT-X-ENDLIST\n"),
      "term/hls/0.ts": noise(500),
    },
    { members: 2 },
  );
  for (const name of lectures) utimesSync(join(cluster.library, "term", name), 1000, 1000);
  const modified = async () =>
    (await ask(`${cluster.members[0].http}/media/term/999.bin`, {}, "HEAD")).headers["last-modified"];
  await expect.poll(modified).toMatch(/1970/);
  const watched = [...lectures.filter((_, i) => i % 25 === 0), "hls/top.m3u8"];
  const pinned = ["25.bin", "hls/top.m3u8"];
  for (const name of watched) await watch(cluster.members[0], `term/${name}`);
  for (const name of pinned) await act(cluster.head, "pin", { path: `term/${name}` });
  const under = (folder: string) =>
    Object.fromEntries(watched.map((name) => [`${folder}/${name}`, { viewings: 1, pinned: pinned.includes(name) }]));
  await expect.poll(() => stateOfTitles(cluster)).toEqual(under("term"));

  await cluster.process.stop();
  move(cluster, "term", "autumn");
  await cluster.process.start();
  await expect.poll(() => stateOfTitles(cluster)).toEqual(under("autumn"));
  await cluster.process.stop();
  await cluster.process.start();
  await expect.poll(() => stateOfTitles(cluster)).toEqual(under("autumn"));
});

test.concurrent("a rename outlasts the member that saw it while no head was up, and status tells of a lost origin", async () => {
  const cluster = await startCluster({ "a.bin": noise(1000), "back.bin": noise(2000) }, { members: 1 });
  const [[head], [member]] = [cluster.headProcesses, cluster.memberProcesses];
  const lists = async () =>
    (await (await fetch(`${member.addresses.http}/api/search`)).json()).results.map(({ path }) => path);
  await watch(member.addresses, "a.bin");
  for (const path of ["a.bin", "back.bin"]) await act(cluster.head, "pin", { path });
  const before = { viewings: 1, pinned: true };
  await expect.poll(async () => (await stateOfTitles(cluster))["a.bin"]).toEqual(before);

  move(cluster, "back.bin", "../back.bin");
  await expect.poll(lists).toEqual(["a.bin"]);
  await head.stop();
  move(cluster, "a.bin", "b.bin");
  move(cluster, "../back.bin", "back.bin");
  await expect.poll(lists).toEqual(["b.bin", "back.bin"]);
  await member.stop();
  await Promise.all([member.start(), head.start()]);
  await expect
    .poll(() => stateOfTitles(cluster))
    .toEqual({ "b.bin": before, "back.bin": { viewings: 0, pinned: true } });
  await expect.poll(async () => (await cluster.placed("b.bin"))?.holders).toEqual(["m1"]);

  const status = async () => (await runCovey(["status", "--head", cluster.head.admin])).stdout;
  expect(await status()).not.toContain("origin");
  await cluster.originProcess.stop();
  await expect.poll(status).toMatch(/origin.*unreachable/);
  await cluster.originProcess.start();
  await expect.poll(status).not.toContain("origin");
});
