import { chmodSync, readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, test } from "vitest";
import { cannotRun } from "./support/cannot-run.ts";
import { type Cluster, type MemberAddresses, startCluster } from "./support/cluster.ts";
import { COVEY, metric, runCovey } from "./support/covey.ts";
import { clip, expectSameFilm, play, playRtsp } from "./support/ffmpeg.ts";
import { ask, hash, hlsUrl, mediaUrl, noise, rtspUrl, watch } from "./support/http.ts";
import { BUILD_MS, buildReleased, canBuildReleased, RELEASED_COMMIT } from "./support/released.ts";
import { expect, onTestFinished, overlapTests } from "./support/running-test.ts";
import { readyMadeTree } from "./support/trees.ts";
import { startWebServer } from "./support/web-server.ts";

overlapTests(2);

const MiB = 2 ** 20;
/** Part of the way through the second block. */
const SEEK_TO = MiB + 345_678;

const totalBytes = (files: Record<string, Buffer>) => Object.values(files).reduce((sum, file) => sum + file.length, 0);

async function whenReady({ head, members }: Cluster) {
  for (const member of members) await expect.poll(async () => (await ask(`${member.admin}/readyz`)).status).toBe(200);
  await expect.poll(() => metric(head, "covey_members")).toBe(members.length);
}

async function expectSeek(member: MemberAddresses, path: string, file: Buffer) {
  const { status, body } = await ask(mediaUrl(member, path), { range: `bytes=${SEEK_TO}-` });
  expect([path, status, hash(body)]).toEqual([path, 206, hash(file.subarray(SEEK_TO))]);
}

async function expectWhole(member: MemberAddresses, files: Record<string, Buffer>) {
  for (const [path, file] of Object.entries(files))
    expect([path, hash(await watch(member, path))]).toEqual([path, hash(file)]);
}

async function expectPlays(member: MemberAddresses, path: string, film: string) {
  const plays = await Promise.all([play(hlsUrl(member, path)), playRtsp(rtspUrl(member, path), "tcp")]);
  const whole = await play(film);
  for (const played of plays) expectSameFilm(played, whole);
}

/** One member seeks, plays and downloads cold titles, and then hears of a change to the library. */
async function readFromOrigin(scripts: { origin: string; member: string }, uplink: string, needsFeed = false) {
  const film = clip({ seconds: 2 });
  const files = { "film.mp4": readFileSync(film), "large.bin": noise(3 * MiB + 5) };
  const layout = { members: 1, member: { uplink }, scripts: { ...scripts, head: scripts.member } };
  const cluster = await startCluster(files, layout);
  const [member] = cluster.members;
  await whenReady(cluster);
  if (needsFeed) await expect.poll(() => metric(member, "covey_feed_up")).toBe(1);

  await expectSeek(member, "large.bin", files["large.bin"]);
  await expectPlays(member, "film.mp4", film);
  await expectWhole(member, files);

  const replacement = noise(MiB / 2, "replacement");
  cluster.put("large.bin", replacement);
  await expect.poll(() => watch(member, "large.bin").then(hash)).toBe(hash(replacement));
  return member;
}

function besideReleased() {
  const builds = { current: COVEY, released: "" };
  beforeAll(async () => {
    builds.released = await buildReleased();
  }, BUILD_MS);

  test.concurrent("a released member reads from the current origin over gRPC", async () => {
    await readFromOrigin({ origin: builds.current, member: builds.released }, "grpc");
  });

  test.concurrent("neither a released peer nor a released origin makes a query give another film", async () => {
    const filmOf = (query: string) => noise(5000, query);
    const { url: library } = await startWebServer(onTestFinished, ({ search }) => [200, {}, filmOf(search)]);
    const cluster = await startCluster({}, { members: 1, library });
    const old = await cluster.run(["origin", library], { "data-dir": cluster.dataDir("old") }, [], builds.released);
    const [member] = cluster.members;
    const [behindOld] = await Promise.all([
      cluster.addMember("m3", { origin: old.addresses.grpc, cluster: "other" }),
      cluster.addMember("m2", {}, [], builds.released),
    ]);
    await expect.poll(() => metric(cluster.head, "covey_members")).toBe(2);

    // The released member is the home of some of these.
    for (let id = 0; id < 12; id++)
      expect(hash((await ask(`${member.http}/media/a.bin?id=${id}`)).body)).toBe(hash(filmOf(`?id=${id}`)));
    expect(hash(await watch(cluster.members[1], "a.bin"))).toBe(hash(filmOf("")));
    const { status, body } = await ask(`${behindOld.addresses.http}/media/a.bin?id=1`);
    expect([status, `${body}`]).toEqual([502, expect.stringContaining("upgrade")]);
  });

  test("a released member takes the current origin's packet feed", async () => {
    const member = await readFromOrigin({ origin: builds.current, member: builds.released }, "rtp", true);
    const fed = (way: string) => metric(member, "covey_feed_bytes_total", { way });
    expect(await fed("packet")).toBeGreaterThan(Math.max(MiB, await fed("repair")));
    expect(await metric(member, "covey_feed_up")).toBe(1);
  });

  test.concurrent.each(["origin", "member"])(
    "a released member gets each segment of a tree from a current %s",
    async (upstream) => {
      const files = readyMadeTree("film", 20);
      const cluster = await startCluster(files, { members: 1 });
      await whenReady(cluster);
      const origin = (upstream === "origin" ? cluster.origin : cluster.members[0]).grpc;
      const { addresses } = await cluster.addMember("old", { origin, cluster: "behind" }, [], builds.released);
      await expectWhole(addresses, files);

      const changed = { "film/v7.ts": noise(999, "changed") };
      cluster.put("film/v7.ts", changed["film/v7.ts"]);
      await expect.poll(() => watch(addresses, "film/v7.ts").then(hash)).toBe(hash(changed["film/v7.ts"]));
      await expectWhole(addresses, { ...files, ...changed });
      await cluster.originProcess.stop();
      await expectWhole(addresses, { ...files, ...changed });
    },
  );

  test.concurrent.each(["grpc", "rtp"])(
    "a current member with --uplink %s reads from a released origin",
    async (uplink) => {
      await readFromOrigin({ origin: builds.released, member: builds.current }, uplink);
    },
  );

  test.concurrent("a warm site that is upgraded in the documented order fetches nothing again, nor after changes of metadata", async () => {
    const film = clip({ seconds: 2 });
    const files = { "film.mp4": readFileSync(film), "a.bin": noise(5 * MiB, "a"), "term/b.bin": noise(3 * MiB, "b") };
    const scripts = { origin: builds.released, head: builds.released, member: builds.released };
    const cluster = await startCluster(files, { members: 2, scripts });
    await whenReady(cluster);
    await expectWhole(cluster.members[0], files);
    await expectPlays(cluster.members[0], "film.mp4", film);

    for (const service of [...cluster.headProcesses, cluster.originProcess, ...cluster.memberProcesses]) {
      await service.stop();
      service.script = builds.current;
      await service.start();
    }
    await whenReady(cluster);
    await expectPlays(cluster.members[1], "film.mp4", film);
    await expectWhole(cluster.members[1], files);
    expect(await cluster.originSent()).toBe(0);

    chmodSync(join(cluster.library, "a.bin"), 0o644);
    renameSync(join(cluster.library, "term"), join(cluster.library, "autumn"));
    await expect.poll(async () => (await ask(mediaUrl(cluster.members[0], "term/b.bin"), {}, "HEAD")).status).toBe(404);
    for (const member of cluster.members)
      await expectWhole(member, { "a.bin": files["a.bin"], "autumn/b.bin": files["term/b.bin"] });
    expect(await cluster.originSent()).toBeLessThan(0.01 * totalBytes(files));
  });

  test.concurrent.each(["origin", "member", "head"])(
    "covey seed names a released %s as what must be upgraded",
    async (service) => {
      const cluster = await startCluster(
        { "a.bin": noise(10) },
        { members: 1, scripts: { [service]: builds.released } },
      );
      await whenReady(cluster);
      const { status, stderr } = await runCovey(["seed", cluster.library, "--head", cluster.head.admin]);
      expect([status, stderr]).toEqual([1, expect.stringMatching(`${service} (m1 )?is of a release that cannot`)]);
    },
  );

  test.concurrent.each(["current", "released"] as const)(
    "under a %s origin and head, members of both builds read through one another, and each byte leaves the origin once",
    async (build) => {
      // Enough titles for each member that some have their home at the other.
      const managers = ["a", "b"].map((eviction) =>
        Object.fromEntries(
          [0, 1, 2, 3, 4, 5].map((i) => [`${eviction}${i}.bin`, noise(2 * MiB + i, `${eviction}${i}`)]),
        ),
      );
      const films = { "a.mp4": clip({ seconds: 2 }), "b.mp4": clip({ seconds: 2, size: "160x120" }) };
      const files = Object.assign({}, ...managers);
      for (const [path, film] of Object.entries(films)) files[path] = readFileSync(film);
      const cluster = await startCluster(files, {
        members: 0,
        scripts: { origin: builds[build], head: builds[build] },
      });
      await Promise.all(
        Object.entries(builds).map(([id, script]) => cluster.addMember(id, { redirect: "off" }, [], script)),
      );
      await whenReady(cluster);

      for (const [i, member] of cluster.members.entries()) {
        const fromPeer = () => metric(member, "covey_peer_bytes_total", { purpose: "viewer" });
        const before = await fromPeer();
        for (const [path, file] of Object.entries(managers[i])) await expectSeek(member, path, file);
        expect(await fromPeer(), `what the ${member.id} member read through the other`).toBeGreaterThan(before);
      }
      await Promise.all(
        cluster.members.flatMap((member) =>
          Object.entries(films).map(([path, film]) => expectPlays(member, path, film)),
        ),
      );
      for (const member of cluster.members) await expectWhole(member, files);
      expect(await cluster.originSent()).toBe(totalBytes(files));
    },
  );
}

if (canBuildReleased()) describe("beside the released build", besideReleased);
else
  cannotRun(
    "beside the released build",
    `it needs commit ${RELEASED_COMMIT}; in a shallow clone, run git fetch --unshallow`,
  );
