import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { startUp } from "./support/cluster.ts";
import { metric, runProgram } from "./support/covey.ts";
import { clip, expectSameFilm, play, playRtsp } from "./support/ffmpeg.ts";
import { hash, rtspUrl, watch } from "./support/http.ts";
import { publicFiles } from "./support/public-data.ts";

const bunny = publicFiles("mp4").filter((file) => file.endsWith("long-bbb-30s-h264-aac51.mp4"));

describe.each([["a clip", clip()], ...bunny.map((file) => ["Big Buck Bunny", file])])("%s", (_, file) => {
  test("plays in ffmpeg over TCP and UDP, cold, warm and redirected, and is exact over HTTP", async () => {
    // A title each, so that all six viewings can run at once.
    const cluster = await startUp({ "cold-tcp.mp4": file, "cold-udp.mp4": file, "warm.mp4": file });
    const original = await play(file);
    expect(hash(await watch(cluster.members[0], "warm.mp4"))).toBe(hash(readFileSync(file)));
    await expect.poll(async () => (await cluster.placed("warm.mp4"))?.cachedBy).toContain("m1");
    const { cachedBy } = (await cluster.placed("warm.mp4")) ?? { cachedBy: ["none"] };
    const stranger = cluster.members.find(({ id }) => !cachedBy.includes(id)) ?? cluster.members[0];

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
    expect(await cluster.originSent()).toBe(3 * readFileSync(file).length);
  });

  test("plays in GStreamer to its end", async () => {
    const cluster = await startUp({ "film.mp4": file }, { members: 1 });
    // The decoder's own format pads its rows with leftover memory, which would get into the hashes.
    const DECODE =
      "h264parse ! avdec_h264 ! videoconvert ! video/x-raw,format=YUY2 ! queue ! checksumsink hash=md5 sync=false";
    const hashesOf = async (pipeline: string) => {
      const { status, stdout, stderr } = await runProgram("gst-launch-1.0", ["-q", ...pipeline.split(/\s+/)]);
      // At the end, GStreamer may cancel its own PAUSE, and then reports that as a closed connection.
      if (!stderr.includes("gst_rtspsrc_pause")) expect(status, stderr).toBe(0);
      return stdout.match(/\b[\da-f]{32}\b/g);
    };
    const original = await hashesOf(`filesrc location=${file} ! qtdemux ! ${DECODE}`);
    expect(original?.length).toBeGreaterThan(50);
    const viewings = ["tcp", "udp"].map(async (protocol) => {
      const pipeline = `rtspsrc location=${rtspUrl(cluster.members[0], "film.mp4")} protocols=${protocol} name=source
        source. ! rtph264depay ! ${DECODE}
        source. ! rtpmp4gdepay ! avdec_aac ! queue ! fakesink`;
      expect(await hashesOf(pipeline)).toEqual(original);
    });
    await Promise.all(viewings);
  });
});
