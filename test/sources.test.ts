import { readdirSync, renameSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { test } from "vitest";
import { type MemberAddresses, startCluster } from "./support/cluster.ts";
import { metric, startWithin } from "./support/covey.ts";
import { clip, expectSameFilm, play, playRtsp } from "./support/ffmpeg.ts";
import { gstServerProgram, LIVE_PIPELINE, startGstServer, startRtspTap, storedPipeline } from "./support/gstreamer.ts";
import { ask, mediaUrl, rtspUrl } from "./support/http.ts";
import { Namespace, namespaceTest } from "./support/namespaces.ts";
import { RtspClient } from "./support/rtsp-client.ts";
import { expect, overlapTests } from "./support/running-test.ts";
import { scratchFolder } from "./support/scratch.ts";

overlapTests(3);

// Made ahead, since making one would hold up the taps of the tests that are running.
const [film, shortFilm] = [clip({ seconds: 6 }), clip({ seconds: 1 })];

test.concurrent.each([
  ["throughout", (packet: number) => packet % 20 === 0],
  ["late in the film", (packet: number) => packet >= 200 && packet < 204],
])(
  "a title recorded from GStreamer with packets lost %s plays whole, and seeks, once that server is gone",
  async (_, loses) => {
    const server = await startGstServer(storedPipeline(film), { credentials: ["camera", "p@ss"] });
    const tap = await startRtspTap(server.port, loses);
    const origin = { source: `talks/one=rtsp://camera:p%40ss@${tap.host}/title`, "data-dir": scratchFolder() };
    const cluster = await startCluster({}, { members: 1, origin });
    await expect.poll(() => cluster.log).toContain('"recorded"');
    expect(tap.counts.lost).toBeGreaterThan(0);
    expect(cluster.log).toContain("repairing a recording");
    expect(cluster.log).not.toMatch(/recording again|p%40ss/);

    await server.stop("SIGKILL");
    await cluster.originProcess.stop();
    await cluster.originProcess.start();
    const url = rtspUrl(cluster.members[0], "talks/one");
    await expect.poll(async () => (await new RtspClient(url).ask("DESCRIBE")).status).toBe(200);
    // GStreamer leaves out sound at both ends of the edit list, so only the picture's times are comparable.
    const [played, file] = [await playRtsp(url, "udp"), await play(film)];
    expectSameFilm(played, { ...file, audio: [] });
    expect(played.audio.map(({ hash }) => hash).join()).toContain(
      file.audio
        .slice(2, -2)
        .map(({ hash }) => hash)
        .join(),
    );

    await cluster.originProcess.stop();
    const client = await new RtspClient(url).setUp();
    expect((await client.play({ Range: "npt=4.5-" })).start).toBeCloseTo(4, 0);
    await expect.poll(() => client.hasEnded).toBe(true);
    expect(client.tracks[0].frames).toBe(50);
    expect((await ask(mediaUrl(cluster.members[0], "talks/one"))).status).toBe(415);
  },
);

test.concurrent("a viewer who comes while a title is being recorded gets it from the start", async () => {
  const server = await startGstServer(storedPipeline(film));
  const cluster = await startCluster(
    {},
    { members: 1, origin: { source: `one=${server.url}/title`, "data-dir": scratchFolder() } },
  );
  expectSameFilm(await playRtsp(rtspUrl(cluster.members[0], "one"), "tcp"), { ...(await play(film)), audio: [] });
});

test.concurrent("a recording that cannot be read is reported, and is not recorded over", async () => {
  const server = await startGstServer(storedPipeline(shortFilm));
  const cluster = await startCluster({}, { members: 0, origin: { source: `one=${server.url}/title` } });
  const origin = cluster.originProcess;
  await expect.poll(() => origin.log).toContain('"recorded"');
  await origin.stop();
  const folder = join(cluster.dataDir("origin"), "recordings");
  const index = join(folder, readdirSync(folder).find((name) => name.endsWith(".index")) as string);
  renameSync(index, `${index}.away`);
  symlinkSync(index, index);

  origin.log = "";
  await origin.start();
  await expect
    .poll(() => origin.log)
    .toMatch(/ELOOP.*cannot read the recording; it is kept[\s\S]*ELOOP.*will try again/);
  renameSync(`${index}.away`, index);
  await expect.poll(() => origin.log).toContain("can read the recording again");
  expect(origin.log).not.toContain('"recorded"');
});

test("twenty viewers of a live source cost one upstream session, and outlast a restart of the source", async () => {
  const server = await startGstServer(LIVE_PIPELINE);
  const tap = await startRtspTap(server.port);
  const cluster = await startCluster({}, { members: 2, origin: { source: `gate=rtsp://${tap.host}/title` } });
  const viewers = await Promise.all(
    Array.from({ length: 20 }, (_, i) =>
      new RtspClient(rtspUrl(cluster.members[i % 2], "gate")).setUp(i % 4 < 2 ? "tcp" : "udp"),
    ),
  );
  for (const viewer of viewers) await viewer.play();
  const leastFrames = () => Math.min(...viewers.map(({ tracks }) => tracks[0].frames));
  await expect.poll(leastFrames).toBeGreaterThan(25);
  expect((await play(rtspUrl(cluster.members[0], "gate"), ["-t", "1"])).video.length).toBeGreaterThan(15);
  expect(tap.counts.plays).toHaveLength(1);
  const uplinks = await Promise.all(cluster.members.map((member) => metric(member, "covey_uplink_bytes_total")));
  expect(uplinks.filter((bytes) => bytes > 0)).toHaveLength(1);

  await server.stop("SIGKILL");
  const before = leastFrames();
  await startGstServer(LIVE_PIPELINE, { port: server.port });
  await expect.poll(leastFrames).toBeGreaterThan(before + 40);
  for (const {
    tracks: [video],
  } of viewers) {
    expect(video.gaps).toBe(0);
    expect(video.packets.filter((packet, i) => i > 0 && packet.timestamp < video.packets[i - 1].timestamp)).toEqual([]);
  }
});

namespaceTest("two ffmpeg multicast viewers share one stream", async () => {
  const lan = new Namespace();
  lan.start([gstServerProgram(), "8000", LIVE_PIPELINE]);
  const flags = { members: 1, source: "gate=rtsp://127.0.0.1:8000/title", "data-dir": join(scratchFolder(), "data") };
  const up = await startWithin<{ members: MemberAddresses[] }>(lan, ["up", scratchFolder()], flags);
  const member = { ...up.addresses.members[0], prefix: lan.prefix };
  const view = () => play(rtspUrl(member, "gate"), ["-rtsp_transport", "udp_multicast", "-t", "3"], lan.prefix);
  await expect.poll(() => up.log).toContain("live source");

  const [one, other] = await Promise.all([view(), view()]);
  const shared = one.video.filter((frame) => other.video.some(({ hash }) => hash === frame.hash));
  expect(shared.length).toBeGreaterThan(25);
  expect(await metric(member, "covey_served_bytes_total")).toBe(0);
  const sent = await metric(member, "covey_multicast_bytes_total");
  expect(sent).toBeGreaterThan(0);
  expect(sent).toBeLessThanOrEqual(await metric(member, "covey_uplink_bytes_total"));
});
