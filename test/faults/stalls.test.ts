import { test } from "vitest";
import { startBehindLink } from "../support/cluster.ts";
import { metric } from "../support/covey.ts";
import { clip } from "../support/ffmpeg.ts";
import { hash, mediaUrl, noise, rtspUrl } from "../support/http.ts";
import { RtspClient } from "../support/rtsp-client.ts";
import { expect, overlapTests } from "../support/running-test.ts";

overlapTests(3);

const SMALL_BLOCKS = { "block-size": "16KiB" };
// Made ahead, since making one would hold up the links of the tests that are running.
const [silentFilm, longFilm] = [clip({ seconds: 3, more: "-an" }), clip({ seconds: 40 })];

test.concurrent("a viewer who pauses and resumes during a stall goes on from where the film stalled", async () => {
  const { link, member } = await startBehindLink({ "film.mp4": silentFilm }, { rate: 10_000 }, SMALL_BLOCKS);
  const client = await new RtspClient(rtspUrl(member, "film.mp4")).setUp();
  const [video] = client.tracks;
  await client.play();
  await expect.poll(() => video.frames).toBeGreaterThan(10);
  let seen = -1;
  const isStalled = () => {
    const wasSeen = seen === video.frames;
    seen = video.frames;
    return wasSeen;
  };
  await expect.poll(isStalled, { interval: 700 }).toBe(true);

  await client.ask("PAUSE");
  const sent = video.frames;
  const { start } = await client.play();
  link.shape.rate = Number.POSITIVE_INFINITY;
  expect(Math.abs(start - sent / 25)).toBeLessThan(0.2);
  await expect.poll(() => client.hasEnded).toBe(true);
  expect([video.frames, video.gaps]).toEqual([75, 0]);
});

test.concurrent("a seek that fails leaves the film playing", async () => {
  const { cluster, member } = await startBehindLink({ "film.mp4": longFilm }, {}, SMALL_BLOCKS);
  const client = await new RtspClient(rtspUrl(member, "film.mp4")).setUp();
  const [video] = client.tracks;
  await client.play();
  await expect.poll(() => metric(member, "covey_uplink_bytes_total")).toBeGreaterThan(200_000);
  await cluster.originProcess.stop("SIGKILL");

  expect((await client.play({ Range: "npt=38-" })).status).toBe(502);
  const before = video.frames;
  await expect.poll(() => video.frames).toBeGreaterThan(before + 10);
  expect(video.gaps).toBe(0);
});

test.concurrent("a member that is told to stop finishes a response that it is still fetching", async () => {
  const film = noise(200_000);
  const { member, service } = await startBehindLink({ "film.bin": film }, { rate: 200_000 }, SMALL_BLOCKS);
  const response = await fetch(mediaUrl(member, "film.bin"));
  const stopped = service.stop("SIGTERM");
  expect(hash(new Uint8Array(await response.arrayBuffer()))).toBe(hash(film));
  await stopped;
  expect(service.child.exitCode).toBe(0);
});
