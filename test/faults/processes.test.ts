import { test } from "vitest";
import { Audience } from "../support/audience.ts";
import { startCluster } from "../support/cluster.ts";
import { metric } from "../support/covey.ts";
import { clip, expectSameFilm, play, playRtsp } from "../support/ffmpeg.ts";
import { act, ask, hash, hlsUrl, mediaUrl, noise, rtspUrl, watch } from "../support/http.ts";
import { startLink } from "../support/link.ts";
import { expect, overlapTests } from "../support/running-test.ts";
import { freePort, startNats, startRedis } from "../support/servers.ts";

overlapTests(2);

const library = (count: number, bytes = 300_000) =>
  Object.fromEntries(Array.from({ length: count }, (_, i) => [`${i}.bin`, noise(bytes, `${i}`)]));
const head = { period: "500ms", lease: "2s" };
const SMALL_BLOCKS = { "block-size": "32KiB" };

test.concurrent("cached titles play without a hitch while the origin, the head, NATS and Redis are killed, and afterwards all recovers", async () => {
  const [files, film] = [library(4), clip({ seconds: 6 })];
  const cluster = await startCluster(
    { ...files, "film.mp4": film, "later.bin": noise(99) },
    { members: 2, head, member: SMALL_BLOCKS },
  );
  for (const path of [...Object.keys(files), "film.mp4"]) await watch(cluster.members[0], path);
  await expect.poll(async () => (await cluster.placed("film.mp4"))?.holders).toHaveLength(2);
  const audience = new Audience(() => cluster.members, files);
  const viewing = playRtsp(rtspUrl(cluster.members[1], "film.mp4"), "tcp");

  for (const victim of [cluster.originProcess, cluster.redis, cluster.nats, cluster.headProcesses[0]]) {
    await victim.stop("SIGKILL");
    await audience.goesOn();
  }
  await cluster.headProcesses[0].start();
  [cluster.nats, cluster.redis] = await Promise.all([startNats(cluster.nats.port), startRedis(cluster.redis.port)]);
  await cluster.originProcess.start();
  await expect.poll(async () => (await ask(mediaUrl(cluster.members[0], "later.bin"))).status).toBeLessThan(400);
  await expect.poll(async () => (await cluster.placed("later.bin"))?.holders.length).toBeGreaterThan(0);

  expect(await audience.leave()).toBe(0);
  expectSameFilm(await viewing, await play(film));
});

test.concurrent("a member killed again and again in mid-write gives no wrong byte, and is soon sent no viewers", async () => {
  const files = library(12);
  const cluster = await startCluster(files, { members: 2, head, member: { ...SMALL_BLOCKS, "cache-size": "1MiB" } });
  const [victim, survivor] = cluster.memberProcesses;
  const audience = new Audience(() => cluster.members, files, 6);
  for (let round = 0; round < 3; round++) {
    await audience.goesOn(20);
    await victim.stop("SIGKILL");
    await victim.start();
  }
  await audience.goesOn(20);
  await audience.leave();

  await victim.stop("SIGKILL");
  await expect.poll(() => metric(cluster.head, "covey_members")).toBe(1);
  for (const [path, file] of Object.entries(files))
    await expect.poll(async () => hash((await ask(mediaUrl(survivor.addresses, path))).body)).toBe(hash(file));
});

test.concurrent("a head that is frozen past its lease wakes as a standby, and the history and pins are intact", async () => {
  const files = library(2);
  const cluster = await startCluster(files, { members: 2, head });
  await expect.poll(() => metric(cluster.head, "covey_head_leader")).toBe(1);
  const [frozen, standby] = [cluster.headProcesses[0], (await cluster.addHead(head)).addresses];
  for (let i = 0; i < 3; i++) await watch(cluster.members[0], "0.bin");
  await expect.poll(async () => (await cluster.placed("0.bin"))?.holders).toHaveLength(2);
  const audience = new Audience(() => cluster.members, { "1.bin": files["1.bin"] });

  frozen.child.kill("SIGSTOP");
  for (let i = 0; i < 2; i++) await watch(cluster.members[0], "0.bin");
  await expect.poll(() => metric(standby, "covey_head_leader")).toBe(1);
  expect(await act(standby, "drain", { member: "m1" })).toMatchObject({ status: 200 });
  const isDrained = async () => (await ask(`${cluster.members[0].admin}/readyz`)).status === 503;
  await expect.poll(isDrained).toBe(true);
  frozen.child.kill("SIGCONT");

  await expect.poll(() => metric(frozen.addresses, "covey_head_epoch")).toBe(await metric(standby, "covey_head_epoch"));
  // Members send their unanswered reports again, so the new leader comes to count all five, and none twice.
  await expect.poll(() => cluster.placed("0.bin")).toMatchObject({ viewings: 5 });
  await audience.goesOn();
  expect(await metric(frozen.addresses, "covey_head_leader")).toBe(0);
  expect(await cluster.placed("0.bin")).toMatchObject({ viewings: 5 });
  expect(await isDrained()).toBe(true);
  expect(await audience.leave()).toBe(0);
});

test.concurrent("a member cut off from NATS and the origin plays what it has, and rejoins", async () => {
  const files = library(3);
  const cluster = await startCluster(files, { members: 1, head });
  const links = await Promise.all([cluster.nats.url, cluster.origin.grpc].map((target) => startLink(target, {})));
  const { addresses: lonely } = await cluster.addMember("m2", {
    nats: links[0].address,
    origin: links[1].address,
    redirect: "off",
  });
  for (const path of Object.keys(files)) await watch(lonely, path);
  const audience = new Audience(() => [lonely], files);

  for (const link of links) link.shape.isCut = true;
  await expect.poll(() => metric(cluster.head, "covey_members")).toBe(1);
  await audience.goesOn();
  for (const link of links) link.shape.isCut = false;
  await expect.poll(() => metric(cluster.head, "covey_members")).toBe(2);
  expect(await audience.leave()).toBe(0);
});

test.concurrent("a peer that hangs costs a wait, and no viewing", async () => {
  const files = library(8);
  const cluster = await startCluster(files, { members: 2, member: { ...SMALL_BLOCKS, redirect: "off" } });
  const [hanging, waiting] = cluster.memberProcesses;
  for (const path of ["0.bin", "1.bin"]) await watch(hanging.addresses, path);
  hanging.child.kill("SIGSTOP");
  const audience = new Audience(() => [waiting.addresses], files, 6);
  await audience.goesOn(40);
  hanging.child.kill("SIGCONT");
  await audience.goesOn();
  expect(await audience.leave()).toBe(0);
});

test.concurrent("HLS viewers get every segment through a rolling restart of all members", async () => {
  const cluster = await startCluster({ "film.mp4": clip({ seconds: 20, size: "160x120" }) }, { members: 0 });
  const fixed = { ...SMALL_BLOCKS, "any-port": false, "admin-port": 0, "grpc-port": 0, "rtsp-port": 0 };
  for (const id of ["m1", "m2", "m3"]) await cluster.addMember(id, { ...fixed, "http-port": await freePort() });
  const master = (await (await fetch(hlsUrl(cluster.members[0], "film.mp4"))).text()).match(/^v-.*\//m)?.[0];
  const paths = ["init.mp4", "0.m4s", "1.m4s", "2.m4s", "3.m4s", "4.m4s"].map(
    (file) => `/hls/film.mp4/${master}${file}`,
  );
  const right = await Promise.all(paths.map(async (path) => hash((await ask(cluster.members[0].http + path)).body)));
  expect(new Set(right).size).toBe(paths.length);

  let isRolling = true;
  // Like a player that is given a name with every member's address: it moves on only when a connection fails.
  const view = async (first: number) => {
    for (let [segment, member] = [0, first]; isRolling; segment = (segment + 1) % paths.length) {
      const get = () => ask(cluster.members[member % 3].http + paths[segment]);
      const { status, body } = await get().catch(() => ++member && get());
      expect([status, hash(body)]).toEqual([200, right[segment]]);
    }
  };
  const roll = async () => {
    for (const member of cluster.memberProcesses) {
      expect(await member.stop()).toBe(0);
      await member.start();
    }
    isRolling = false;
  };
  await Promise.all([view(0), view(1), view(2), roll()]);
});
