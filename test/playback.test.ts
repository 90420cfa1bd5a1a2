import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, test } from "vitest";
import { startUp } from "./support/cluster.ts";
import { metric } from "./support/covey.ts";
import { clip, expectSameFilm, play, playRtsp } from "./support/ffmpeg.ts";
import { gstFileHashes, gstRtspHashes } from "./support/gst-player.ts";
import { hash, rtspUrl, watch } from "./support/http.ts";
import { publicFiles } from "./support/public-data.ts";
import { expect, overlapTests } from "./support/running-test.ts";
import { warm } from "./support/warm.ts";

overlapTests(3);

const bunny = publicFiles("mp4").filter((file) => file.endsWith("long-bbb-30s-h264-aac51.mp4"));

describe.each([["a clip", clip()], ...bunny.map((file) => ["Big Buck Bunny", file])])("%s", (_, file) => {
  test.concurrent("plays in ffmpeg over TCP and UDP, cold, warm and redirected, and is exact over HTTP", async () => {
    // A title each, so that all six viewings can run at once.
    const cluster = await startUp({ "cold-tcp.mp4": file, "cold-udp.mp4": file, "warm.mp4": file });
    const original = await play(file);
    const stranger = await warm(cluster, "warm.mp4");

    const viewings = (["tcp", "udp"] as const).flatMap((transport) => [
      playRtsp(rtspUrl(cluster.members[1], `cold-${transport}.mp4`), transport),
      playRtsp(rtspUrl(cluster.members[0], "warm.mp4"), transport),
      playRtsp(rtspUrl(stranger, "warm.mp4"), transport),
    ]);

    for (const viewing of await Promise.all(viewings)) {
      expect(viewing.video).toHaveLength(original.video.length);
      expectSameFilm(viewing, original);
    }
    expect(await metric(stranger, "covey_viewings_total", { outcome: "redirected" })).toBe(2);
    expect(await cluster.total("covey_viewings_total", { outcome: "local" })).toBe(2);
    expect(hash(await watch(cluster.members[0], "warm.mp4"))).toBe(hash(readFileSync(file)));
    // The three titles have the same bytes, so a block of one may be taken from another.
    const [sent, reused] = [await cluster.originSent(), await cluster.total("covey_reused_bytes_total")];
    expect(sent).toBeLessThanOrEqual(3 * readFileSync(file).length);
    expect(sent + reused).toBeGreaterThanOrEqual(3 * readFileSync(file).length);
  });

  test.concurrent("plays in GStreamer to its end", async () => {
    const cluster = await startUp({ "film.mp4": file }, { members: 1 });
    const original = await gstFileHashes(file);
    expect(original?.length).toBeGreaterThan(50);
    const url = rtspUrl(cluster.members[0], "film.mp4");
    expect(await Promise.all([gstRtspHashes(url, "tcp"), gstRtspHashes(url, "udp")])).toEqual([original, original]);
  });
});

test.concurrent("GStreamer gets the last frames of a film that has stalled on the way", async () => {
  const file = clip({ seconds: 6 });
  const cluster = await startUp({ "film.mp4": file }, { members: 1 });
  const [member] = cluster.members;
  const viewing = gstRtspHashes(rtspUrl(member, "film.mp4"), "tcp");
  await expect.poll(() => metric(member, "covey_served_bytes_total")).toBeGreaterThan(0);
  cluster.process.child.kill("SIGSTOP");
  await sleep(3000);
  cluster.process.child.kill("SIGCONT");
  expect(await viewing).toEqual(await gstFileHashes(file));
});
