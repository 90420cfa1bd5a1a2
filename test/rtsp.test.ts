import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { startUp, suiteScope } from "./support/cluster.ts";
import { metric } from "./support/covey.ts";
import { clip } from "./support/ffmpeg.ts";
import { noise, rtspUrl, sendRaw } from "./support/http.ts";
import { RtspClient } from "./support/rtsp-client.ts";

const ODD_NAME = "Vorträge/50% + #1 final?.MP4";
const scope = suiteScope();
let cluster: Awaited<ReturnType<typeof startUp>>;
const open = (path = "film.mp4") => new RtspClient(rtspUrl(cluster.members[0], path));

beforeAll(async () => {
  const files = {
    "film.mp4": clip({ seconds: 8 }),
    "short.mp4": clip({ seconds: 1 }),
    [ODD_NAME]: clip({ seconds: 1 }),
    "junk.mp4": noise(5000),
  };
  cluster = await startUp(files, { members: 1, "block-size": "16KiB" }, scope.defer);
});
afterAll(scope.cleanUp);

describe("a session", () => {
  test.each(["tcp", "udp"] as const)(
    "over %s starts where RTP-Info says, reports, and ends with BYE",
    async (transport) => {
      const client = await open("short.mp4").setUp(transport);
      const { start, end, info } = await client.play();
      await expect.poll(() => client.hasEnded).toBe(true);

      const [video, audio] = client.tracks;
      expect([start, end]).toEqual([0, 1]);
      expect(video.packets[0]).toMatchObject(info[0]);
      expect(audio.packets[0].sequence).toBe(info[1].sequence);
      expect([video.frames, video.gaps, audio.gaps]).toEqual([25, 0, 0]);

      // Each track's first report must name the same instant, on the wall clock and in the film.
      const [videoReport, audioReport] = client.tracks.map((track) => track.rtcp[0]);
      expect(videoReport.readBigUInt64BE(8)).toBe(audioReport.readBigUInt64BE(8));
      const videoSeconds = (videoReport.readUInt32BE(16) - info[0].timestamp) / 90_000;
      expect((audioReport.readUInt32BE(16) - info[1].timestamp) / 48_000).toBeCloseTo(videoSeconds, 3);
      expect(video.rtcp.at(-1)?.readUInt32BE(20)).toBe(video.packets.length);
    },
  );

  test("sends B-frames in decode order, stamped with their presentation times", async () => {
    const client = await open("short.mp4").setUp();
    const { info } = await client.play();
    await expect.poll(() => client.hasEnded).toBe(true);

    const frames = client.tracks[0].packets
      .filter((packet) => packet.marker)
      .map((packet) => (packet.timestamp - info[0].timestamp) / 3600);
    const inOrder = Array.from({ length: 25 }, (_, i) => i);
    expect(frames).not.toEqual(inOrder);
    expect(frames.toSorted((a, b) => a - b)).toEqual(inOrder);
  });

  test("seeks to the key frame at or before the time asked, also while playing, and its numbering runs on", async () => {
    const client = await open().setUp();
    const [video] = client.tracks;
    expect(await client.play({ Range: "npt=2.6-" })).toMatchObject({ start: 2, end: 8 });
    await expect.poll(() => video.frames).toBeGreaterThan(3);

    const { start, info } = await client.play({ Range: "npt=7-" });
    await expect.poll(() => client.hasEnded).toBe(true);

    const first = video.packets.findIndex((packet) => packet.sequence === info[0].sequence);
    const [before, after] = [video.packets.slice(0, first), video.packets.slice(first)];
    expect(start).toBe(7);
    expect(after[0].timestamp).toBe(info[0].timestamp);
    expect(after[0].timestamp).toBeGreaterThan(Math.max(...before.map((packet) => packet.timestamp)));
    expect(after.filter((packet) => packet.marker)).toHaveLength(25);
    expect([video.gaps, new Set(video.packets.map((packet) => packet.ssrc)).size]).toEqual([0, 1]);
  });

  test("sends nothing while paused, and then goes on from where it was", async () => {
    const client = await open().setUp();
    const [video] = client.tracks;
    await client.play({ Range: "npt=5-" });
    await expect.poll(() => video.frames).toBeGreaterThan(5);
    await client.ask("PAUSE");
    const sent = video.packets.length;
    await sleep(300);
    expect(video.packets).toHaveLength(sent);

    const { start, info } = await client.play();
    await expect.poll(() => client.hasEnded).toBe(true);
    expect(start).toBeGreaterThan(5);
    expect(video.packets[sent].sequence).toBe(info[0].sequence);
    expect([video.frames, video.gaps]).toEqual([75, 0]);
  });

  test("is gone after TEARDOWN", async () => {
    const client = await open().setUp("udp");
    await client.play();
    expect((await client.ask("GET_PARAMETER")).status).toBe(200);
    expect((await client.ask("TEARDOWN")).status).toBe(200);
    expect((await client.ask("PLAY")).status).toBe(454);
  });

  test("over TCP ends with its connection", async () => {
    const viewers = () => metric(cluster.members[0], "covey_viewers", { protocol: "rtsp" });
    const client = await open().setUp();
    await client.play();
    const before = await viewers();
    client.socket.destroy();
    await expect.poll(viewers).toBeLessThan(before);
  });

  test("sends RTP to the client's own address, whatever destination it names", async () => {
    const client = await open("short.mp4").setUp("udp", ";destination=127.0.0.2");
    await client.play();
    await expect.poll(() => client.tracks[0].frames).toBe(25);
  });

  test("plays a title whose name needs escaping", async () => {
    const client = await open(ODD_NAME).setUp();
    await client.play();
    await expect.poll(() => client.tracks[0].frames).toBe(25);
  });
});

describe("a refusal keeps the connection", () => {
  test.each([
    ["an unknown title", "DESCRIBE", "/none.mp4", {}, 404],
    ["dots", "DESCRIBE", "/../library/film.mp4", {}, 400],
    ["encoded dots", "DESCRIBE", "/%2e%2e%2flibrary/film.mp4", {}, 400],
    ["bad percent-encoding", "DESCRIBE", "/%E0%A4%A.mp4", {}, 400],
    ["an unknown track", "SETUP", "/film.mp4/trackID=9", { Transport: "RTP/AVP/TCP" }, 404],
    ["a transport that we lack", "SETUP", "/film.mp4/trackID=1", { Transport: "RAW/RAW/UDP;unicast" }, 461],
    ["PLAY before SETUP", "PLAY", "/film.mp4", {}, 454],
    ["an unknown session", "GET_PARAMETER", "/film.mp4", { Session: "1234" }, 454],
    ["an unknown method", "RECORD", "/film.mp4", {}, 501],
    ["a required option", "OPTIONS", "/film.mp4", { Require: "funky" }, 551],
    ["a bad CSeq", "OPTIONS", "/film.mp4", { CSeq: "one" }, 400],
  ])("%s", async (_, method, path, headers, status) => {
    const client = open();
    expect((await client.ask(method, headers, cluster.members[0].rtsp + path)).status).toBe(status);
    expect((await client.ask("OPTIONS")).headers.public).toContain("DESCRIBE");
  });

  test("a Range past the end", async () => {
    const client = await open().setUp();
    expect((await client.play({ Range: "npt=9-" })).status).toBe(457);
    expect((await client.play({ Range: "npt=7-" })).status).toBe(200);
  });

  test("a file that is no video is named, to the viewer and in the log", async () => {
    expect(await open("junk.mp4").ask("DESCRIBE")).toMatchObject({
      status: 415,
      body: expect.stringContaining("junk.mp4"),
    });
    expect(cluster.log).toMatch(/"level":"warn".*junk\.mp4/);
  });
});

test("garbage gets a 400 and harms no other viewer", async () => {
  const client = await open("short.mp4").setUp();
  await client.play();
  expect(await sendRaw(client.url, "\x16\x03\x01 what is this\r\n\r\n")).toMatch(/^RTSP\/1\.0 400/);
  await expect.poll(() => client.hasEnded).toBe(true);
  expect(client.tracks[0].frames).toBe(25);
});
