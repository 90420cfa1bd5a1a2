import { once } from "node:events";
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { get } from "node:http";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Audience } from "../support/audience.ts";
import { startCluster } from "../support/cluster.ts";
import { metric, runProgram } from "../support/covey.ts";
import { clip, expectSameFilm, play, playRtsp } from "../support/ffmpeg.ts";
import { hash, mediaUrl, noise, rtspUrl, watch } from "../support/http.ts";
import { seeded } from "../support/link.ts";
import { namespaceTest } from "../support/namespaces.ts";

const FIXTURE = join(import.meta.dirname, "../fixtures/format-1");

test("files damaged, cut and removed under viewers, and then a smaller disk, give no wrong byte", async () => {
  const film = clip({ seconds: 2 });
  const files = { "film.mp4": readFileSync(film), "a.bin": noise(400_000) };
  const cluster = await startCluster(files, { members: 2, member: { "block-size": "16KiB", redirect: "off" } });
  const audience = new Audience(() => cluster.members, files);
  await audience.goesOn(20);
  expect(await audience.leave()).toBe(0);

  const random = seeded(31_337);
  const vandalise = (folder: string, share: number) => {
    for (const entry of readdirSync(folder, { recursive: true, withFileTypes: true })) {
      if (!entry.isFile() || /^lock$|\.tmp$/.test(entry.name) || (random() > share && entry.name !== "index")) continue;
      const [path, how] = [join(entry.parentPath, entry.name), random()];
      const bytes = readFileSync(path);
      bytes[Math.floor(random() * bytes.length)] ^= 0x10;
      if (how < 0.33) rmSync(path);
      else if (how < 0.66) truncateSync(path, bytes.length >> 1);
      else writeFileSync(path, bytes);
    }
  };
  vandalise(join(cluster.dataDir("m1"), "titles"), 0.3);
  const second = new Audience(() => cluster.members, files);
  await second.goesOn(20);
  expect(await second.leave()).toBe(0);
  expect(await metric(cluster.members[0], "covey_store_faults_total", { fault: "damaged" })).toBeGreaterThan(0);

  await cluster.memberProcesses[0].stop("SIGKILL");
  vandalise(cluster.dataDir("m1"), 0.5);
  await cluster.memberProcesses[0].start({ "cache-size": "128KiB" });
  expectSameFilm(await playRtsp(rtspUrl(cluster.members[0], "film.mp4"), "tcp"), await play(film));
  expect(hash(await watch(cluster.members[0], "a.bin"))).toBe(hash(files["a.bin"]));
  expect(await metric(cluster.members[0], "covey_cache_bytes")).toBeLessThanOrEqual(128 * 1024);
});

namespaceTest("a member whose disk is full goes on serving", async () => {
  const files = { "a.bin": noise(900_000, "a"), "b.bin": noise(900_000, "b") };
  const cluster = await startCluster(files, { members: 0 });
  mkdirSync(cluster.dataDir("m1"), { recursive: true });
  const onSmallDisk = [
    "unshare",
    "--mount",
    "sh",
    "-c",
    'mount -t tmpfs -o size=512k small "$0" && exec "$@"',
    cluster.dataDir("m1"),
  ];
  await cluster.addMember("m1", { "block-size": "64KiB" }, onSmallDisk);
  const audience = new Audience(() => cluster.members, files);
  await audience.goesOn(20);
  expect(await audience.leave()).toBe(0);
  expect(cluster.log).toMatch(/ENOSPC.*serving without storing/);
});

test("a second member on one folder is refused, and the first is unharmed", async () => {
  const files = { "a.bin": noise(99_000) };
  const cluster = await startCluster(files, { members: 1 });
  const audience = new Audience(() => cluster.members, files);
  await expect(cluster.addMember("m2", { "data-dir": cluster.dataDir("m1") })).rejects.toThrow(
    "in use by another member",
  );
  await audience.goesOn();
  expect(await audience.leave()).toBe(0);
});

test("a title replaced in mid-play is cut off, and never mixed with its successor", async () => {
  const [old, fresh] = [noise(40_000_000, "old"), noise(40_000_000, "new")];
  const cluster = await startCluster({ "film.bin": old }, { members: 1 });
  const [response] = await once(get(mediaUrl(cluster.members[0], "film.bin")), "response");
  cluster.put("film.bin", fresh);
  await expect.poll(async () => hash(await watch(cluster.members[0], "film.bin").catch(() => old))).toBe(hash(fresh));

  const chunks: Buffer[] = [];
  await expect(async () => {
    for await (const chunk of response) chunks.push(chunk);
  }).rejects.toThrow("aborted");
  const received = Buffer.concat(chunks);
  expect(received.equals(old.subarray(0, received.length))).toBe(true);
});

test("a cache folder and a Redis state of format 1 open whole, with no origin", async () => {
  const cluster = await startCluster({}, { members: 0 });
  await Promise.all([cluster.originProcess.stop(), cluster.headProcesses[0].stop()]);
  const redis = (...args: string[]) => runProgram("redis-cli", ["-p", `${cluster.redis.port}`, ...args]);
  await redis("FLUSHALL");
  for (const [key, fields] of Object.entries<Record<string, string>>(
    JSON.parse(readFileSync(join(FIXTURE, "redis.json"), "utf8")),
  )) {
    for (const [field, hex] of Object.entries(fields)) {
      await redis(
        "EVAL",
        "redis.call('HSET', KEYS[1], ARGV[1], (ARGV[2]:gsub('..', function(h) return string.char(tonumber(h, 16)) end)))",
        "1",
        key,
        field,
        hex,
      );
    }
  }
  cpSync(join(FIXTURE, "cache"), cluster.dataDir("m1"), { recursive: true });
  await Promise.all([cluster.addMember("m1", { "block-size": "4KiB" }), cluster.headProcesses[0].start()]);

  const [member] = cluster.members;
  expectSameFilm(await playRtsp(rtspUrl(member, "film.mp4"), "tcp"), await play(join(FIXTURE, "film.mp4")));
  expect(hash(await watch(member, "film.mp4"))).toBe(hash(readFileSync(join(FIXTURE, "film.mp4"))));
  expect(await (await fetch(`${member.http}/api/search?q=fixture`)).json()).toMatchObject({
    results: [{ path: "film.mp4" }],
  });
  await expect.poll(() => cluster.placed("film.mp4")).toMatchObject({ viewings: 3 + 2, pinned: true, holders: ["m1"] });
  expect(await metric(member, "covey_store_faults_total")).toBe(0);
});
