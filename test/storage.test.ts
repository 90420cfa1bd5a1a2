import {
  appendFileSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { type Cluster, startCluster, startUp } from "./support/cluster.ts";
import { metric } from "./support/covey.ts";
import { clip } from "./support/ffmpeg.ts";
import { ask, hash, mediaUrl, noise, rtspUrl, watch } from "./support/http.ts";
import { RtspClient } from "./support/rtsp-client.ts";

const BLOCK = 64 * 1024;
const ONE_MEMBER = { members: 1, "block-size": "64KiB" };

function storedFiles(cluster: Cluster, name: RegExp) {
  const titles = join(cluster.dataDir("m1"), "titles");
  const paths = readdirSync(titles, { recursive: true, encoding: "utf8" });
  return paths
    .filter((path) => name.test(path))
    .sort()
    .map((path) => join(titles, path));
}
const blockFiles = (cluster: Cluster) => storedFiles(cluster, /\/\d+$/);

test("a restarted member plays what it holds, over both protocols, with everything else down", async () => {
  const file = clip({ seconds: 1 });
  const cluster = await startCluster({ "film.mp4": file }, { members: 1 });
  const [member] = cluster.memberProcesses;
  await watch(member.addresses, "film.mp4");
  await expect.poll(() => storedFiles(cluster, /index$/)).toHaveLength(1);

  expect(
    await Promise.all([member, cluster.originProcess, ...cluster.headProcesses].map((service) => service.stop())),
  ).toEqual([0, 0, 0]);
  await cluster.nats.stop();
  await member.start();

  expect(hash(await watch(member.addresses, "film.mp4"))).toBe(hash(readFileSync(file)));
  const client = await new RtspClient(rtspUrl(member.addresses, "film.mp4")).setUp();
  await client.play();
  await expect.poll(() => client.tracks[0].frames).toBe(25);
  expect((await ask(mediaUrl(member.addresses, "none.mp4"))).status).toBe(404);
});

test("a damaged, cut, swapped or missing block is fetched again, and the others are not", async () => {
  const film = noise(8 * BLOCK);
  const cluster = await startUp({ "film.bin": film }, ONE_MEMBER);
  await watch(cluster.members[0], "film.bin");
  await expect.poll(async () => (await cluster.placed("film.bin"))?.cachedBy).toEqual(["m1"]);

  const blocks = blockFiles(cluster);
  const flipped = readFileSync(blocks[0]);
  flipped[100] ^= 1;
  writeFileSync(blocks[0], flipped);
  truncateSync(blocks[2], 1000);
  writeFileSync(blocks[4], readFileSync(blocks[5]));
  rmSync(blocks[6]);

  expect(hash(await watch(cluster.members[0], "film.bin"))).toBe(hash(film));
  expect(await cluster.originSent()).toBe(film.length + 4 * BLOCK);
  expect(await metric(cluster.members[0], "covey_store_faults_total", { fault: "damaged" })).toBe(4);
});

test("the disk stays within its limit, under a title larger than it and after a restart with a smaller one", async () => {
  const films = { "a.bin": noise(6 * BLOCK, "a"), "b.bin": noise(6 * BLOCK, "b"), "huge.bin": noise(100 * BLOCK, "c") };
  const cluster = await startUp(films, { ...ONE_MEMBER, "cache-size": "512KiB" });
  for (const [path, film] of Object.entries(films)) {
    expect(hash(await watch(cluster.members[0], path))).toBe(hash(film));
    await expect.poll(() => blockFiles(cluster).length).toBeLessThanOrEqual(8);
  }
  expect(await cluster.originSent()).toBe(112 * BLOCK);

  await cluster.process.stop();
  await cluster.process.start({ "cache-size": "128KiB" });
  expect(blockFiles(cluster)).toHaveLength(2);
});

test("a member that cannot write goes on serving", async () => {
  const film = noise(3 * BLOCK);
  const cluster = await startUp({ "film.bin": film }, ONE_MEMBER);
  const titles = join(cluster.dataDir("m1"), "titles");
  rmSync(titles, { recursive: true });
  writeFileSync(titles, "in the way");

  expect(hash(await watch(cluster.members[0], "film.bin"))).toBe(hash(film));
  await expect.poll(() => cluster.log).toContain("serving without storing");
});

test("added, replaced and removed files are noticed", async () => {
  const [first, second] = [noise(2 * BLOCK, "1"), noise(2 * BLOCK, "2")];
  const cluster = await startUp({}, ONE_MEMBER);
  const [member] = cluster.members;
  const file = join(cluster.library, "new/deep/film.bin");
  const served = async () => {
    const { status, body } = await ask(mediaUrl(member, "new/deep/film.bin"));
    return status === 200 ? hash(body) : status;
  };

  cluster.put("new/deep/film.bin", first);
  await expect.poll(() => metric(cluster.origin, "covey_origin_titles")).toBe(1);
  expect(await served()).toBe(hash(first));

  // In place, with the same length and the same modification time.
  const { mtime } = statSync(file);
  writeFileSync(file, second);
  utimesSync(file, mtime, mtime);
  await expect.poll(served, { timeout: 10_000 }).toBe(hash(second));

  rmSync(join(cluster.library, "new"), { recursive: true });
  await expect.poll(served, { timeout: 10_000 }).toBe(404);
});

test("a file cut short is refused over RTSP by name, and plays once it is whole", async () => {
  const whole = readFileSync(clip({ seconds: 1 }));
  const cluster = await startUp({ "film.mp4": whole.subarray(0, 20_000) }, ONE_MEMBER);
  const describeFilm = () => new RtspClient(rtspUrl(cluster.members[0], "film.mp4")).ask("DESCRIBE");
  expect(await describeFilm()).toMatchObject({ status: 415, body: expect.stringContaining("film.mp4") });

  appendFileSync(join(cluster.library, "film.mp4"), whole.subarray(20_000));
  await expect.poll(async () => (await describeFilm()).status).toBe(200);
});
