import { createRequire } from "node:module";
import { afterAll, beforeAll, expect, test } from "vitest";
import { openPage } from "./support/browser.ts";
import { startUp, suiteScope } from "./support/cluster.ts";
import { metric, runProgram } from "./support/covey.ts";
import { clip, render } from "./support/ffmpeg.ts";
import { ask, hash, hlsUrl, mediaUrl } from "./support/http.ts";
import { warm } from "./support/warm.ts";

const film = clip({ seconds: 20 });
const quickTime = render(["-i", film, "-c", "copy"], "mov");
const from = (options: string, extension?: string) =>
  render(["-i", clip({ seconds: 1 }), ...options.split(" ")], extension);
const scope = suiteScope();
let cluster;

beforeAll(async () => {
  const files = {
    "film.mp4": film,
    "browser-media.mov": quickTime,
    "browser-hls.mov": quickTime,
    "uneven.mp4": clip({ seconds: 10, more: "-r 30000/1001 -g 999 -force_key_frames 1.5,5.25,6,9" }),
    "hevc.mp4": from("-c:v libx265 -tag:v hev1 -x265-params log-level=none -c:a libopus"),
    "dubbed.mp4": from(
      "-map 0 -map 0:a -map 0:a -c copy -c:a:2 ac3 -metadata:s:a:0 language=eng -metadata:s:a:1 language=fra",
    ),
    "swapped.mp4": film,
  };
  cluster = await startUp(files, { "block-size": "64KiB" }, scope.defer);
});
afterAll(scope.cleanUp);

const text = async (url: string) => `${(await ask(url)).body}`;
const master = (path: string, member = cluster.members[0]) => text(`${hlsUrl(member, path)}?via=test`);
const variantUrl = async (path: string, member = cluster.members[0]) =>
  new URL((await master(path, member)).match(/^[^#].*/m)?.[0] as string, hlsUrl(member, path)).href;

test("segments are cut at real key frames, with true lengths", async () => {
  const playlist = await text(await variantUrl("uneven.mp4"));
  const frames = [...playlist.matchAll(/#EXTINF:([\d.]+)/g)].map(([, seconds]) => (Number(seconds) * 30000) / 1001);
  expect(frames).toEqual([157, 113, 30].map((count) => expect.closeTo(count, 3)));
  expect(playlist).toContain("#EXT-X-TARGETDURATION:5\n");
});

test("codecs are named truly, hev1 is offered as hvc1, and each audio codec has a variant of its own", async () => {
  expect(await master("hevc.mp4")).toContain('CODECS="hvc1.1.6.L60.90,opus",RESOLUTION=320x240');
  const init = new URL("init.mp4", await variantUrl("hevc.mp4")).href;
  expect((await runProgram("ffprobe", ["-show_entries", "stream=codec_tag_string", init])).stdout).toContain("hvc1");

  const dubbed = await master("dubbed.mp4");
  expect(dubbed.match(/CODECS="[^"]+"/g)).toEqual(['CODECS="avc1.64000d,mp4a.40.2"', 'CODECS="avc1.64000d,ac-3"']);
  expect(dubbed).toMatch(
    /"audio0".*LANGUAGE="eng",CHANNELS="1",DEFAULT=YES.*\n.*"audio0".*LANGUAGE="fra",CHANNELS="1",DEFAULT=NO/,
  );
});

test("every member makes a segment byte for byte the same, with ranges, and only the playlist is a viewing", async () => {
  const before = await cluster.total("covey_viewings_total");
  const urls = await Promise.all(
    cluster.members.map(async (member) => new URL("2.m4s", await variantUrl("film.mp4", member)).href),
  );
  const segments = await Promise.all(urls.map((url) => ask(url)));
  expect(new Set(segments.map(({ status, body }) => `${status} ${hash(body)}`))).toEqual(
    new Set([`200 ${hash(segments[0].body)}`]),
  );
  expect(hash((await ask(urls[0], { range: "bytes=100-50000" })).body)).toBe(
    hash(segments[0].body.subarray(100, 50001)),
  );
  expect((await ask(urls[0].replace("2.m4s", "5.m4s"))).status).toBe(404);

  await ask(hlsUrl(cluster.members[0], "film.mp4"));
  expect(await cluster.total("covey_viewings_total")).toBe(before + 1);
});

test("a replaced title's old URLs never give the new bytes", async () => {
  const old = await variantUrl("swapped.mp4");
  cluster.put("swapped.mp4", clip({ seconds: 1 }));
  await expect.poll(() => variantUrl("swapped.mp4")).not.toBe(old);
  expect((await ask(new URL("0.m4s", old).href)).status).toBe(404);
});

test("Chromium plays and seeks /media and, with hls.js, /hls, across a redirect", async () => {
  const page = await openPage();
  await page.goto(`${cluster.head.admin}/healthz`);
  await page.addScriptTag({ path: createRequire(import.meta.url).resolve("hls.js") });

  // A title each, because a seek may bring the title to the member that redirected.
  for (const [path, urlOf] of Object.entries({ "browser-media.mov": mediaUrl, "browser-hls.mov": hlsUrl })) {
    const stranger = await warm(cluster, path);
    const url = urlOf(stranger, path);
    const before = await metric(stranger, "covey_viewings_total", { outcome: "redirected" });
    const seen = await page.evaluate(async (source) => {
      const video = Object.assign(document.body.appendChild(document.createElement("video")), {
        crossOrigin: "anonymous",
      });
      const failed = new Promise((_, reject) => {
        video.onerror = () => reject(new Error(video.error?.message));
        if (!source.endsWith(".m3u8")) return video.setAttribute("src", source);
        const hls = new Hls();
        hls.on(Hls.Events.ERROR, (_, { fatal, details }) => fatal && reject(new Error(details)));
        hls.loadSource(source);
        hls.attachMedia(video);
      });
      const passes = (seconds: number) =>
        Promise.race([
          failed,
          new Promise((resolve) =>
            video.addEventListener("timeupdate", () => video.currentTime > seconds && resolve(0)),
          ),
        ]);
      video.autoplay = true;
      await passes(0.5);
      video.currentTime = 17;
      await passes(17.5);
      video.pause();
      return {
        width: video.videoWidth,
        seconds: Math.round(video.duration),
        hasSound: video.webkitAudioDecodedByteCount > 0,
      };
    }, url);
    expect(seen).toEqual({ width: 320, seconds: 20, hasSound: true });
    expect(await metric(stranger, "covey_viewings_total", { outcome: "redirected" })).toBeGreaterThan(before);
  }
});
