import { copyFileSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { test } from "vitest";
import { type MemberAddresses, type ServiceAddresses, startCluster, startUp } from "./support/cluster.ts";
import { metric, runCovey, runProgram, startWithin } from "./support/covey.ts";
import { clip, expectSameFilm, play } from "./support/ffmpeg.ts";
import { ask, hash, hlsUrl, mediaUrl, rtspUrl, watch } from "./support/http.ts";
import { Namespace, namespaceTest } from "./support/namespaces.ts";
import { expect, overlapTests } from "./support/running-test.ts";
import { scratchFolder } from "./support/scratch.ts";

overlapTests(3);

const SECONDS = 18;
/** A sixth of the film, which skyscraper broadcasts on three channels. */
const SCHEDULE = { broadcast: "film.mp4", "broadcast-buffer": "3100ms" };
const film = () => clip({ seconds: SECONDS, size: "160x120", more: "-b:v 400k -minrate 400k -b:a 32k" });
const sizeOf = () => statSync(film()).size;
/** Room for the prefix and little else, so that every viewer needs the broadcast. */
const smallDisk = () => ({ "block-size": "16KiB", "cache-size": `${Math.round(0.4 * sizeOf())}B` });

const holdsPrefix = (member: MemberAddresses, bytes: number) =>
  expect.poll(() => metric(member, "covey_cache_bytes", { share: "planned" })).toBeGreaterThan(bytes);

/** An origin and separate sites, each in a namespace of its own on one bridge. */
async function startSites(count: number, originFlags = {}) {
  const [network, library] = [new Namespace(), scratchFolder()];
  copyFileSync(film(), join(library, "film.mp4"));
  const far = network.addHost();
  const started = await startWithin<ServiceAddresses>(far, ["origin", library], {
    host: far.address,
    "data-dir": scratchFolder(),
    ...SCHEDULE,
    ...originFlags,
  });
  const sites = await Promise.all(
    Array.from({ length: count }, () => network.addHost()).map(async (host) => {
      host.start(["nats-server", "-a", "127.0.0.1"]);
      host.start(["redis-server", "--bind", "127.0.0.1", "--save", "", "--dir", scratchFolder()]);
      const nats = "nats://127.0.0.1:4222";
      await startWithin(host, ["head"], { nats, redis: "redis://127.0.0.1" });
      const flags = {
        nats,
        host: host.address,
        origin: started.addresses.grpc,
        "data-dir": scratchFolder(),
        ...smallDisk(),
      };
      const member = {
        ...(await startWithin<MemberAddresses>(host, ["member"], flags)).addresses,
        prefix: host.prefix,
      };
      await holdsPrefix(member, sizeOf() / 4.2);
      return { host, member };
    }),
  );
  await sleep(300);
  return { network, far, origin: { ...started.addresses, prefix: far.prefix }, sites };
}

const download = async ({ prefix: [program, ...prefix] }: Namespace, url: string) =>
  (await runProgram(program, [...prefix, "sh", "-c", 'curl -sSL --noproxy "*" "$0" | sha256sum', url])).stdout.split(
    " ",
  )[0];

const staggered = <T>(count: number, gapMs: number, view: (i: number) => Promise<T>) =>
  Promise.all(Array.from({ length: count }, (_, i) => sleep(i * gapMs).then(() => view(i))));

// Their twenty processes take much CPU to start, so the next test keeps them apart from those that count stalls.
for (const [what, series, flags] of [
  ["skyscraper", "skyscraper", {}],
  ["two channels", "two-channel", { "two-channels": true }],
] as const) {
  namespaceTest.concurrent(
    `with ${what}, ten staggered receivers take fewer LAN bytes than ten unicast streams`,
    async () => {
      const {
        network,
        far,
        sites: [{ host, member }],
      } = await startSites(1, { "broadcast-series": series });
      const desk = network.addHost();
      const urls: string[] = [];
      for (let i = 0; i < 10; i++)
        urls.push((await startWithin(desk, ["receive", mediaUrl(member, "film.mp4")], flags)).addresses.url);
      const before = far.sentBytes() + host.sentBytes();
      const hashes = await staggered(10, 900, (i) => download(desk, urls[i]));
      expect(new Set(hashes)).toEqual(new Set([hash(readFileSync(film()))]));
      const share = (far.sentBytes() + host.sentBytes() - before) / (10 * sizeOf());
      console.log(`${what}: ${share.toFixed(2)} of the bytes of unicast`);
      expect(share).toBeLessThan(0.7);
      expectSameFilm(await play(urls[0], [], desk.prefix), await play(film()));
    },
  );
}

namespaceTest("thirty scattered viewers at three sites cost the origin no more than its planned channels", async () => {
  const { far, origin, sites } = await startSites(3);
  // To its last block, which is one more than the origin asks for.
  for (const { member } of sites) await holdsPrefix(member, sizeOf() / 4 + 16 * 1024);
  expect(await metric(origin, "covey_origin_broadcast_channels", { state: "planned" })).toBe(3);
  expect(await metric(origin, "covey_origin_broadcast_bytes_total")).toBe(0);
  const total = async (name: string, labels: Record<string, string>) =>
    (await Promise.all(sites.map(({ member }) => metric(member, name, labels)))).reduce((sum, value) => sum + value);
  const filled = () => total("covey_uplink_bytes_total", { purpose: "fill" });
  const filledBefore = await filled();
  const [sentBefore, mediaBefore, startMs] = [
    far.sentBytes(),
    await metric(origin, "covey_origin_sent_bytes_total"),
    performance.now(),
  ];

  const hashes = await staggered(30, 270, (i) =>
    download(sites[i % 3].host, mediaUrl(sites[i % 3].member, "film.mp4")),
  );
  expect(new Set(hashes)).toEqual(new Set([hash(readFileSync(film()))]));
  const allowed = (1.1 * 3 * sizeOf() * (performance.now() - startMs)) / 1000 / SECONDS;
  expect(far.sentBytes() - sentBefore).toBeLessThan(allowed);
  const media = (await metric(origin, "covey_origin_sent_bytes_total")) - mediaBefore;
  const broadcast = await metric(origin, "covey_origin_broadcast_bytes_total");
  // A packet that a busy machine delays is repaired like a lost one. Nothing else that viewers need may go by unicast.
  const repaired = await total("covey_broadcast_bytes_total", { way: "repair" });
  const filledSince = (await filled()) - filledBefore;
  expect(broadcast).toBeGreaterThan(0.95 * (media - repaired - filledSince));
  expect(broadcast).toBeGreaterThan(media / 2);
});

namespaceTest.concurrent(
  "at 2% loss, RTSP and HLS viewers at members that hold only the prefix get the file's frames",
  async () => {
    const { sites } = await startSites(2);
    for (const { host } of sites) host.loseUdp(2);
    const plays = await staggered(3, 1300, (i) => {
      const { host, member } = sites[i % 2];
      return i < 2
        ? play(rtspUrl(member, "film.mp4"), ["-rtsp_transport", "tcp"], host.prefix)
        : play(hlsUrl(member, "film.mp4"), [], host.prefix);
    });
    const original = await play(film());
    for (const played of plays) expectSameFilm(played, { ...original, audio: [] });
    for (const { member } of sites) {
      const [heard, repaired] = await Promise.all(
        ["channel", "repair"].map((way) => metric(member, "covey_broadcast_bytes_total", { way })),
      );
      expect(heard).toBeGreaterThan(sizeOf() / 2);
      expect(repaired).toBeGreaterThan(0);
      expect(await metric(member, "covey_stalls_total")).toBe(0);
    }
  },
);

test.concurrent("over NATS, a seek does not wait for the broadcast, and a viewing outlasts a change of plan", async () => {
  const cluster = await startCluster(
    { "film.mp4": film() },
    { members: 1, member: smallDisk(), origin: { ...SCHEDULE, "broadcast-transport": "nats" } },
  );
  const [member] = cluster.members;
  await expect
    .poll(async () => (await metric(member, "covey_cache_bytes", { share: "planned" })) / sizeOf())
    .toBeGreaterThan(0.24);
  const viewing = watch(member, "film.mp4");
  const heard = () => metric(member, "covey_broadcast_bytes_total", { way: "channel" });
  await expect.poll(heard).toBeGreaterThan(0);

  const start = Math.round(0.9 * sizeOf());
  expect((await ask(mediaUrl(member, "film.mp4"), { range: `bytes=${start}-${start + 999}` })).body).toEqual(
    readFileSync(film()).subarray(start, start + 1000),
  );
  expect(await heard()).toBeLessThan(sizeOf() / 2);

  await cluster.originProcess.stop();
  await cluster.originProcess.start({ "broadcast-buffer": "9s" });
  expect(hash(await viewing)).toBe(hash(readFileSync(film())));
});

test.concurrent("a viewer with a prefix to play still takes the broadcast of an origin that is slow to answer", async () => {
  const origin = { ...SCHEDULE, "broadcast-buffer": "9100ms", "broadcast-transport": "nats" };
  const cluster = await startCluster({ "film.mp4": film() }, { members: 1, member: { "block-size": "16KiB" }, origin });
  const [member] = cluster.members;
  await holdsPrefix(member, 0.75 * sizeOf());

  cluster.originProcess.child.kill("SIGSTOP");
  const viewing = watch(member, "film.mp4");
  await sleep(1500);
  cluster.originProcess.child.kill("SIGCONT");
  expect(hash(await viewing)).toBe(hash(readFileSync(film())));
  expect(await metric(member, "covey_broadcast_bytes_total", { way: "channel" })).toBeGreaterThan(sizeOf() / 8);
});

test.concurrent("a viewer whom a silent origin has stalled does not fetch what is being repaired", async () => {
  const origin = { ...SCHEDULE, "broadcast-transport": "nats" };
  const cluster = await startCluster({ "film.mp4": film() }, { members: 1, member: smallDisk(), origin });
  const [member] = cluster.members;
  await holdsPrefix(member, sizeOf() / 4 + 16 * 1024);
  const plainBytes = async () =>
    (await cluster.originSent()) -
    (await metric(cluster.origin, "covey_origin_broadcast_bytes_total")) -
    (await metric(member, "covey_broadcast_bytes_total", { way: "repair" })) -
    (await metric(member, "covey_uplink_bytes_total", { purpose: "fill" }));

  const viewing = watch(member, "film.mp4");
  await expect.poll(() => metric(member, "covey_broadcast_bytes_total", { way: "channel" })).toBeGreaterThan(0);
  cluster.originProcess.child.kill("SIGSTOP");
  await sleep(7000);
  cluster.originProcess.child.kill("SIGCONT");
  expect(hash(await viewing)).toBe(hash(readFileSync(film())));
  await expect.poll(plainBytes).toBeLessThan(2 * 16 * 1024);
});

test.concurrent("the most viewed title comes to be broadcast, and every member is given its prefix", async () => {
  const flags = {
    "broadcast-top": 1,
    "broadcast-buffer": "3100ms",
    "broadcast-transport": "nats",
    period: "300ms",
    members: 2,
  };
  const cluster = await startUp({ "film.mp4": film(), "other.mp4": clip() }, flags);
  for (const path of ["film.mp4", "film.mp4", "other.mp4"]) await ask(hlsUrl(cluster.members[0], path));
  await expect.poll(() => metric(cluster.origin, "covey_origin_broadcast_channels", { state: "planned" })).toBe(3);
  await expect
    .poll(async () => (await cluster.placed("film.mp4"))?.plannedBytes / sizeOf())
    .toSatisfy((share) => share > 0.2 && share < 0.35);
  await expect.poll(async () => (await cluster.placed("film.mp4"))?.holders).toEqual(["m1", "m2"]);
});

test.concurrent("a buffer too small for the channel cap is an error that gives the least that would do", async () => {
  const plan = (buffer: string) =>
    runCovey(["plan", "broadcast", "--lengths", "20,30,40", "--buffer", buffer, "--max-channels", "3", "--json"]);
  expect(await plan("9")).toMatchObject({ status: 2, stderr: expect.stringMatching(/--buffer: .* is 15\n/) });
  expect(JSON.parse((await plan("15")).stdout).channels).toBe(9);
  await expect(startUp({ "film.mp4": film() }, { ...SCHEDULE, "broadcast-max-channels": 1 })).rejects.toThrow(
    /with 2:[\s\S]*least that will do is 90\d\dms/,
  );
});
