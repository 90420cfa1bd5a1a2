import { copyFileSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { type Flags, runProgram } from "./support/covey.ts";
import { clip, expectSameFilm, play } from "./support/ffmpeg.ts";
import { hash, hlsUrl, mediaUrl, rtspUrl } from "./support/http.ts";
import { scratchFolder } from "./support/scratch.ts";
import { startSite } from "./support/wan/sites.ts";
import { Wan, type WanShape, wanTest } from "./support/wan.ts";

const LOSSY: WanShape = { downMbit: 6, upMbit: 1, rttMs: 40, loss: 0.01 };
/** Room for headers, indexes, and what is lost at random or in the outage. A title that crossed twice would not fit. */
const MOST_OVERHEAD = 1.3;

/** Three cold viewers, each with a title and a protocol of its own, meet an outage. Returns what crossed the link. */
async function watchThroughOutage(shape: WanShape, member: Flags = {}) {
  const library = scratchFolder();
  const [forHttp, forHls, forRtsp] = ["http", "hls", "rtsp"].map((name, i) => {
    const file = join(library, `${name}.mp4`);
    copyFileSync(clip({ seconds: 6, more: `-vf hue=h=${100 * i} -b:v 800k -b:a ${32 + 8 * i}k` }), file);
    return file;
  });
  const titleBytes = [forHttp, forHls, forRtsp].reduce((sum, file) => sum + statSync(file).size, 0);
  const wan = await Wan.start(shape);
  const { members } = await startSite(wan, library, { member });
  const { prefix } = wan.site;

  const saved = join(scratchFolder(), "saved.mp4");
  const curl = ["curl", "-fsSL", "--noproxy", "*", "-o", saved, mediaUrl(members[0], "http.mp4")];
  const interrupt = async () => {
    await expect.poll(async () => (await wan.count()).downBytes, { interval: 10 }).toBeGreaterThan(titleBytes / 4);
    await wan.outage(2000);
  };
  const [overHttp, overHls, overRtsp] = await Promise.all([
    runProgram(prefix[0], [...prefix.slice(1), ...curl]),
    play(hlsUrl(members[1], "hls.mp4"), [], prefix),
    play(rtspUrl(members[2], "rtsp.mp4"), ["-rtsp_transport", "tcp"], prefix),
    interrupt(),
  ]);
  const crossed = await wan.count();

  expect(overHttp).toMatchObject({ status: 0, stderr: "" });
  expect(hash(readFileSync(saved))).toBe(hash(readFileSync(forHttp)));
  expectSameFilm(overHls, await play(forHls));
  expectSameFilm(overRtsp, await play(forRtsp));
  expect(crossed.downBytes / titleBytes).toBeGreaterThan(1);
  expect(crossed.downBytes / titleBytes).toBeLessThan(MOST_OVERHEAD);
  return { ...crossed, titleBytes };
}

wanTest("through loss and an outage, cold viewers get every byte and frame, and each title crosses once", async () => {
  await watchThroughOutage(LOSSY);
});

wanTest("so they do by the packet feed, in a tunnel of 1280 bytes that drops fragments", async () => {
  const tunnel = { ...LOSSY, mtu: 1280, dropsFragments: true };
  const { fragments, downUdpBytes, titleBytes } = await watchThroughOutage(tunnel, { uplink: "rtp" });
  expect(fragments).toBe(0);
  // The outage may send members back to gRPC, but the feed must have worked until then.
  expect(downUdpBytes).toBeGreaterThan(titleBytes / 10);
});
