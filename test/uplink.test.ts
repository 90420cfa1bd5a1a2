import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "vitest";
import { type MemberAddresses, startBehindLink, startCluster, startUp } from "./support/cluster.ts";
import { metric, runCovey } from "./support/covey.ts";
import { clip, expectSameFilm, play, playRtsp, render } from "./support/ffmpeg.ts";
import { act, ask, hash, mediaUrl, noise, rtspUrl, watch } from "./support/http.ts";
import { publicFiles } from "./support/public-data.ts";
import { expect, overlapTests } from "./support/running-test.ts";
import { scratchFolder } from "./support/scratch.ts";
import { freePort } from "./support/servers.ts";

overlapTests(3);

const MiB = 2 ** 20;
const MBIT = 125_000;
const NOISY = "noise=alls=60:allf=t:enable='between(t,2,4)'";
const INPUTS = "-f lavfi -i testsrc2=size=320x240:rate=25 -f lavfi -i sine";
/** Made ahead, since making one would hold up the links of the tests that are running. */
const FILMS = {
  plain: clip(),
  dense: clip({ seconds: 10, size: "640x360", more: "-b:v 1500k -b:a 32k" }),
  uneven: render(`${INPUTS} -t 9 -vf ${NOISY} -pix_fmt yuv420p -g 25 -crf 26`.split(" ")),
};

test("under the cluster's budget a viewer overtakes a fill, and a hit is not held up", async () => {
  // Were the hit charged to the budget, it would outlast the test's time limit.
  const files = { "pinned.bin": noise(16 * MiB), "cold.bin": noise(MiB / 4, "c"), "hot.bin": noise(32 * MiB, "h") };
  const cluster = await startCluster(files, { members: 2, member: { redirect: "off" } });
  await watch(cluster.members[0], "hot.bin");
  await cluster.headProcesses[0].stop();
  await cluster.headProcesses[0].start({ "uplink-limit": "2Mbit" });
  await expect.poll(async () => (await act(cluster.head, "pin", { path: "pinned.bin" })).status).toBe(200);
  const filled = () => cluster.total("covey_uplink_bytes_total", { purpose: "fill" });
  await expect.poll(filled).toBeGreaterThan(0);

  // The origin runs only while the cold viewer waits, so the fill gains nothing from a slow machine at other times.
  const origin = cluster.originProcess.child;
  origin.kill("SIGSTOP");
  const before = await filled();
  expect(hash(await watch(cluster.members[1], "hot.bin"))).toBe(hash(files["hot.bin"]));
  origin.kill("SIGCONT");
  const cold = await watch(cluster.members[1], "cold.bin");
  origin.kill("SIGSTOP");
  expect(hash(cold)).toBe(hash(files["cold.bin"]));
  // An even share would have given the fill's two blocks twice the viewer's bytes.
  expect((await filled()) - before).toBeLessThan(cold.length);
});

test("at 5% loss, with repeated, late and damaged packets, a cold viewer gets every frame and the cache every byte", async () => {
  const film = clip({ seconds: 6, size: "640x360" });
  const shape = { rate: 8 * MBIT, delayMs: 20, loss: 0.05, mischief: 0.03 };
  const { cluster, member } = await startBehindLink({ "film.mp4": film }, shape, {
    uplink: "rtp",
    "block-size": "256KiB",
  });
  await expect.poll(() => metric(member, "covey_feed_up")).toBe(1);
  expectSameFilm(await playRtsp(rtspUrl(member, "film.mp4"), "tcp"), await play(film));

  await cluster.originProcess.stop();
  expect(hash(await watch(member, "film.mp4"))).toBe(hash(readFileSync(film)));
  const [packets, repairs] = await Promise.all(
    ["packet", "repair"].map((way) => metric(member, "covey_feed_bytes_total", { way })),
  );
  expect(packets + repairs).toBe(statSync(film).size);
  expect(repairs).toBeGreaterThan(0);
  expect(packets).toBeGreaterThan(3 * repairs);
});

test("when UDP is blocked in mid-transfer, the feed falls back to gRPC and says so", async () => {
  const film = noise(2 * MiB);
  const { link, member, service } = await startBehindLink({ "film.bin": film }, { rate: 8 * MBIT }, { uplink: "rtp" });
  await expect.poll(() => metric(member, "covey_feed_up")).toBe(1);
  const viewing = watch(member, "film.bin");
  await expect.poll(() => link.counts.datagrams, { interval: 10 }).toBeGreaterThan(50);
  link.shape.blocksUdp = true;
  expect(hash(await viewing)).toBe(hash(film));
  await expect.poll(() => service.log).toMatch(/is blocked.*falling back to gRPC/);
});

test.concurrent("a staged title plays with no late frame over a link near its mean rate, where the same title unstaged stalls", async () => {
  const film = FILMS.uneven;
  const perFrame = Math.round(statSync(film).size / 225);
  const plan = JSON.parse(
    (await runCovey(["plan", "staging", film, "--rate-bytes-per-frame", `${perFrame}`, "--json"])).stdout,
  );
  expect(plan.stagedBytes).toBeGreaterThan(0);

  const shape = { rate: 1.1 * 25 * perFrame, delayMs: 10 };
  const [staged, plain] = await Promise.all([
    startBehindLink({ "film.mp4": film }, shape, { stage: `film.mp4=${8 * (25 * perFrame + 1)}bit` }),
    startBehindLink({ "film.mp4": film }, shape),
  ]);
  await expect.poll(() => metric(staged.member, "covey_staged_bytes")).toBe(plan.stagedBytes);
  const plays = await Promise.all([staged, plain].map(({ member }) => playRtsp(rtspUrl(member, "film.mp4"), "tcp")));

  for (const played of plays) expectSameFilm(played, await play(film));
  expect(await metric(staged.member, "covey_stalls_total")).toBe(0);
  expect(await metric(plain.member, "covey_stalls_total")).toBeGreaterThan(0);
  expect(await metric(staged.member, "covey_cache_bytes")).toBe(0);
  expect(await staged.cluster.originSent()).toBe(plan.totalBytes);

  await staged.service.stop();
  await staged.service.start();
  await expect.poll(() => metric(staged.service.addresses, "covey_staged_bytes")).toBe(plan.stagedBytes);
  expect(hash(await watch(staged.service.addresses, "film.mp4"))).toBe(hash(readFileSync(film)));
  expect(await staged.cluster.originSent()).toBe(plan.totalBytes + statSync(film).size - plan.stagedBytes);
});

test.concurrent("over a link thinner than the title, frames are left out so that the rest decode, and the gaps are filled later", async () => {
  const film = FILMS.dense;
  const { link, member } = await startBehindLink(
    { "film.mp4": film },
    { rate: 0.9 * MBIT, delayMs: 10 },
    { uplink: "rtp", "block-size": "128KiB" },
  );
  await expect.poll(() => metric(member, "covey_feed_up")).toBe(1);
  const [thinned, whole] = [await playRtsp(rtspUrl(member, "film.mp4"), "tcp"), await play(film)];

  const right = new Set(whole.video.map((frame) => frame.hash));
  expect(thinned.video.filter((frame) => !right.has(frame.hash))).toEqual([]);
  expect(thinned.video.length).toBeGreaterThanOrEqual(10);
  expect(thinned.video.length).toBeLessThan(whole.video.length);
  expect(thinned.audio.length).toBeGreaterThanOrEqual(whole.audio.length);

  link.shape.rate = 20 * MBIT;
  await expect.poll(() => metric(member, "covey_cache_bytes")).toBeGreaterThan(0.95 * statSync(film).size);
  expect(hash(await watch(member, "film.mp4"))).toBe(hash(readFileSync(film)));
});

test.concurrent("a staged title is fetched whole when an operator asks for that", async () => {
  const film = FILMS.plain;
  const { cluster, member } = await startBehindLink({ "film.mp4": film }, {}, { stage: "film.mp4=100kbit" });
  expect(await runCovey(["prefetch", "film.mp4", "--head", cluster.head.admin])).toMatchObject({ status: 0 });
  expect(await metric(member, "covey_cache_bytes")).toBe(statSync(film).size);
});

const REFERENCES = {
  starwars4: [1376, 28_393_771, 9_635_069, 7_980_613],
  jurassic: [3831, 80_162_199, 50_781_026, 22_611_306],
};
for (const trace of publicFiles("traces")) {
  const [rate, cc, oc, keyBytes] = Object.entries(REFERENCES).find(([name]) => trace.includes(name))?.[1] ?? [];
  if (!rate) continue;
  test.concurrent(`staging at ${rate} bytes a frame gives the reference values`, async () => {
    const link = `--rate-bytes-per-frame ${rate} --buffer-bytes 200000 --delay-frames 25`;
    const args = ["plan", "staging", "--trace", trace, ...link.split(" "), "--json"];
    const plans = await Promise.all(
      ["cc", "oc", "osc"].map(async (name) => JSON.parse((await runCovey([...args, "--algorithm", name])).stdout)),
    );
    expect(plans).toMatchObject([
      { stagedBytes: cc },
      { stagedBytes: oc },
      { stagedBytes: oc, stagedKeyBytes: keyBytes },
    ]);
  });
}

test.concurrent("a frame trace's title and header are passed over, and a damaged first row is not", async () => {
  const trace = join(scratchFolder(), "frames.csv");
  const plan = (first: string) => {
    writeFileSync(trace, `A film of 1993\nframe,type,ms,bytes\n${first},I,0,9000\n2,P,40,500\n`);
    return runCovey(["plan", "staging", "--trace", trace, "--rate-bytes-per-frame", "1000", "--json"]);
  };
  expect(JSON.parse((await plan("1")).stdout)).toMatchObject({ frames: 2, totalBytes: 9500 });
  for (const first of ["", "about 1"]) expect((await plan(first)).stderr).toContain("line 3: the first column");
});

test.concurrent("at 10% variance the exponential controller uses 80% of the link and loses under 1%", async () => {
  const [exponential, aimd] = JSON.parse((await runCovey(["simulate", "rate", "--json"])).stdout).runs;
  expect(exponential.utilisation).toBeGreaterThan(0.8);
  expect(exponential.lossRatio).toBeLessThan(Math.min(0.01, aimd.lossRatio));
});

test.concurrent("a cluster whose upstream is another's member plays from that cluster's cache", async () => {
  const film = FILMS.plain;
  const parent = await startUp({ "film.mp4": film });
  await watch(parent.members[0], "film.mp4");
  const child = await startCluster(
    {},
    { members: 2, member: { origin: parent.members[1].grpc, "uplink-limit": "20Mbit" } },
  );
  expectSameFilm(await playRtsp(rtspUrl(child.members[0], "film.mp4"), "tcp"), await play(film));
  expect(await parent.originSent()).toBe(statSync(film).size);
});

test.concurrent("two clusters that name each other as origin refuse the loop", async () => {
  const cluster = await startCluster({}, { members: 0 });
  const ports = [await freePort(), await freePort()];
  const members: MemberAddresses[] = [];
  for (const [i, port] of ports.entries()) {
    const own = { "any-port": false, "grpc-port": port, "http-port": 0, "rtsp-port": 0, "admin-port": 0 };
    members.push(
      (await cluster.addMember(`m${i}`, { ...own, cluster: `c${i}`, origin: `127.0.0.1:${ports[1 - i]}` })).addresses,
    );
  }
  for (const member of members)
    await expect.poll(async () => (await fetch(`${member.admin}/readyz`)).text()).toContain("loop");
  const { status, body } = await ask(mediaUrl(members[0], "film.mp4"));
  expect([status, `${body}`]).toEqual([502, expect.stringContaining("loop")]);
});
