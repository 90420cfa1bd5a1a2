import { expect, test } from "vitest";
import { type Habits, startCamera } from "./support/camera.ts";
import { certificate } from "./support/certificate.ts";
import { startCluster } from "./support/cluster.ts";
import { play } from "./support/ffmpeg.ts";
import { rtspUrl } from "./support/http.ts";
import { RtspClient } from "./support/rtsp-client.ts";

test("cameras with bad habits play in one session each, and late viewers get the right pictures", async () => {
  const tls = certificate("DNS:factory-default");
  const habits: Record<string, Habits> = {
    "get-parameter": { keptAliveBy: "GET_PARAMETER", password: "p#ss" },
    "refuses-get-parameter": { keptAliveBy: "OPTIONS" },
    "stray-bytes": { strayBytes: Buffer.from("\x11\nRTSP$\0\xff\xff$", "latin1") },
    "new-ssrc": { restartsAt: 30 },
    h265: { encoding: "H265" },
    tls: { tls, password: "p#ss" },
  };
  const cameras = [];
  for (const [name, own] of Object.entries(habits)) {
    const camera = await startCamera(own);
    const source = `${name}=${own.tls ? "rtsps" : "rtsp"}://admin:p%23ss@${camera.host}/live`;
    cameras.push({ name, camera, source });
  }
  const origin = { source: cameras.map(({ source }) => source).join(), "source-ca": tls.cert };
  const cluster = await startCluster({}, { members: 1, origin });
  await expect.poll(() => cluster.log.match(/found a live source/g)).toHaveLength(cameras.length);

  await Promise.all(
    cameras.map(async ({ name, camera }) => {
      const url = rtspUrl(cluster.members[0], name);
      const first = await new RtspClient(url).setUp();
      await first.play();
      const [track] = first.tracks;
      await expect.poll(() => track.frames, { message: name }).toBeGreaterThan(90);
      const times = track.packets.filter(({ marker }) => marker).map(({ timestamp }) => timestamp);
      const steps = times.slice(1).map((time, i) => (time - times[i]) | 0);
      expect(steps.filter((step) => step !== 3600).length, name).toBeLessThanOrEqual(name === "new-ssrc" ? 1 : 0);
      expect(
        steps.filter((step) => step <= 0 || step > 90_000),
        name,
      ).toEqual([]);

      const late = await play(url, [
        "-rtsp_transport",
        "tcp",
        "-analyzeduration",
        "1",
        "-fpsprobesize",
        "0",
        "-t",
        "1",
      ]);
      const [got, looped] = [late, await play(camera.file)].map(({ video }) => video.map(({ hash }) => hash).join());
      expect(late.video.length, name).toBeGreaterThan(10);
      expect(`${looped},${looped}`, name).toContain(got);
      expect(camera.plays, name).toBe(1);
    }),
  );
});

test("a refused password and an unknown certificate are reported as such", async () => {
  const [locked, secure] = [await startCamera({ password: "hunter1" }), await startCamera({ tls: certificate() })];
  const source = [
    `right=rtsp://admin:hunter1@${locked.host}/`,
    `wrong=rtsp://admin:hunter2@${locked.host}/`,
    `none=rtsp://${locked.host}/`,
    `unknown=rtsps://${secure.host}/`,
  ].join();
  const cluster = await startCluster({}, { members: 1, origin: { source } });
  const client = (name: string) => new RtspClient(rtspUrl(cluster.members[0], name));
  for (const [name, cause] of [
    ["wrong", /refused the user name and password/],
    ["none", /wants a user name and password/],
    ["unknown", /certificate is not trusted.*--source-ca/],
  ] as const) {
    expect(await client(name).ask("DESCRIBE")).toMatchObject({ status: 502, body: expect.stringMatching(cause) });
    await expect.poll(() => cluster.log).toMatch(cause);
  }

  await expect.poll(() => cluster.log).toContain("found a live source");
  const viewer = await client("right").setUp();
  await viewer.play();
  await expect.poll(() => viewer.tracks[0].frames).toBeGreaterThan(0);
  locked.password = "changed";
  for (const socket of locked.sockets) socket.destroy();
  await expect.poll(() => cluster.log).toMatch(/"right".*refused the user name and password/);
  expect(cluster.log).not.toContain("hunter");
});
