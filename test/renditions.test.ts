import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { signedPrefix } from "@covey/net";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { openPage } from "./support/browser.ts";
import { startUp } from "./support/cluster.ts";
import { COVEY, metric, runCovey, runProgram } from "./support/covey.ts";
import { clip, play, render } from "./support/ffmpeg.ts";
import { act, ask, hash, hlsUrl, mediaUrl, noise, watch } from "./support/http.ts";
import { scratchFolder } from "./support/scratch.ts";
import { heightsAt, variantsAt } from "./support/variants.ts";

const SLOW = { timeout: 60_000, interval: 200 };
const sized = (size: string, more = "") => clip({ seconds: 9, size, more });
const old = (codecs: string, extension: string) =>
  render(`-f lavfi -i testsrc2=s=160x120:r=25 -f lavfi -i sine -t 2 ${codecs}`.split(" "), extension);
const segmentsOf = async (url: string) => (await (await fetch(url)).text()).match(/#EXTINF:.*/g);
const times = async (url: string) => (await play(url)).video.map(({ seconds }) => seconds.toFixed(3));

describe("with --renditions", () => {
  const cleanUps: (() => unknown)[] = [];
  const film = sized("320x180", "-c:a ac3 -g 37 -metadata:s:a language=fra");
  let cluster: Awaited<ReturnType<typeof startUp>>;
  const urlOf = (path: string) => hlsUrl(cluster.members[0], path);

  beforeAll(async () => {
    const elsewhere = old("-c:v mpeg2video", "ts");
    const files = {
      "a film #1.mp4": film,
      "broadcast.ts": old("-c:v mpeg2video -c:a mp2 -flags +ildct+ilme", "ts"),
      "camera.avi": old("-c:v mjpeg -c:a pcm_s16le", "avi"),
      "phone.mp4": clip({
        seconds: 5,
        size: "160x120",
        more: "-movflags frag_keyframe+empty_moov+negative_cts_offsets",
      }),
      "score.mkv": old("-vn -c:a dca -strict -2", "mkv"),
      "noise.avi": noise(50_000),
      "list.avi": Buffer.from(`#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:2,\n${elsewhere}\n#EXT-X-ENDLIST\n`),
    };
    cluster = await startUp(files, { renditions: "90p,144p", members: 2 }, (cleanUp) => cleanUps.push(cleanUp));
    await vi.waitFor(() => expect(cluster.log.match(/made a rendition/g), cluster.log).toHaveLength(9), SLOW);
    await vi.waitUntil(async () => (await metric(cluster.origin, "covey_origin_rendition_failures_total")) === 2, SLOW);
  }, 150_000);
  afterAll(() => Promise.all(cleanUps.map((cleanUp) => cleanUp())));

  test("every variant has the original's frame times and segments, and AAC comes before AC-3", async () => {
    const variants = await variantsAt(urlOf("a film #1.mp4"));
    const sounds = variants.map(({ height, codecs }) => `${height} ${codecs?.split(",")[1]}`);
    expect(sounds).toEqual(["180 mp4a.40.2", "180 ac-3", "144 mp4a.40.2", "90 mp4a.40.2"]);
    const [original, , ...smaller] = variants;
    const wanted = await times(original.url);
    expect(wanted).toHaveLength(225);
    for (const { url } of smaller) {
      expect(await segmentsOf(url)).toEqual(await segmentsOf(original.url));
      expect(await times(url)).toEqual(wanted);
    }
    const [aac, ac3] = await Promise.all(variants.slice(0, 2).map(({ sounds }) => play(sounds[0])));
    expect(Math.abs(aac.audio[0].seconds - ac3.audio[0].seconds)).toBeLessThan(0.04);
    expect(await (await fetch(urlOf("a film #1.mp4"))).text()).not.toMatch(/NAME="Track/);
    expect(hash(await watch(cluster.members[0], "a film #1.mp4"))).toBe(hash(readFileSync(film)));
  });

  test("a rendition of a film with negative composition offsets keeps its times too", async () => {
    const [original, small] = await variantsAt(urlOf("phone.mp4"));
    expect(await segmentsOf(small.url)).toEqual(await segmentsOf(original.url));
    const [wanted, got] = [await times(original.url), await times(small.url)];
    expect(Math.max(...wanted.map((seconds, i) => Math.abs(Number(seconds) - Number(got[i]))))).toBeLessThan(0.002);
  });

  test("sound alone that HLS cannot carry becomes AAC", async () => {
    expect(await variantsAt(urlOf("score.mkv"))).toMatchObject([{ codecs: "mp4a.40.2" }]);
  });

  test.each(["broadcast.ts", "camera.avi"])("%s becomes playable, and is not enlarged", async (path) => {
    expect((await heightsAt(urlOf(path))).sort()).toEqual([120, 90]);
    const { video, audio } = await play(urlOf(path));
    expect(video).toHaveLength(50);
    expect(audio.length).toBeGreaterThan(90);
  });

  test("a damaged file, and a playlist that passes for a film, are reported once and still served", async () => {
    for (const path of ["noise.avi", "list.avi"]) {
      expect((await fetch(urlOf(path))).status).toBe(415);
      expect((await fetch(mediaUrl(cluster.members[0], path))).status).toBe(200);
      const lines = cluster.log.split("\n").filter((line) => line.includes(path));
      expect(lines).toEqual([expect.stringMatching(/cannot make renditions.*ffprobe|ffprobe.*cannot make renditions/)]);
    }
  });

  test("renditions are not listed as films, can be pinned, and are purged with their film", async () => {
    const { results } = await (await fetch(`${cluster.members[0].http}/api/search?q=`)).json();
    expect(results).toHaveLength(7);
    expect(results).toContainEqual(expect.objectContaining({ path: "camera.avi", hls: urlOf("camera.avi") }));
    expect(await act(cluster.head, "pin", { path: "camera.avi/90p" })).toMatchObject({ status: 200 });
    await expect.poll(async () => (await cluster.placed("camera.avi/90p"))?.holders.length).toBeGreaterThan(0);
    expect(await act(cluster.head, "pin", { path: "camera.avi/720p" })).toMatchObject({
      status: 404,
      error: expect.stringContaining("has no rendition 720p"),
    });
    await act(cluster.head, "unpin", { path: "camera.avi/90p" });
    await act(cluster.head, "purge", { path: "camera.avi" });
    await expect.poll(async () => (await cluster.placed("camera.avi/90p"))?.cachedBy ?? []).toEqual([]);
  });

  test("they survive a kill, a signed URL opens just its own, and a replaced film loses them", async () => {
    const etagOf = async (url: string) => (await fetch(url)).headers.get("etag");
    const etag = await etagOf(mediaUrl(cluster.members[0], "camera.avi/90p"));
    await cluster.process.stop("SIGKILL");
    const key = "long-enough-to-sign-with";
    const flags = { "data-dir": join(cluster.folder, "data"), renditions: "90p,144p", "url-key": key, members: 1 };
    cluster.process = await cluster.run(["up", cluster.library], flags);
    const signed = (path: string) => ({
      http: cluster.members[0].http + signedPrefix(key, path, Date.now() + 600_000),
    });
    expect(await etagOf(mediaUrl(signed("camera.avi"), "camera.avi/90p"))).toBe(etag);
    expect((await play(hlsUrl(signed("camera.avi"), "camera.avi"))).video).toHaveLength(50);
    expect((await ask(mediaUrl(signed("camera.avi"), "broadcast.ts/90p"))).status).toBe(403);
    expect((await ask(mediaUrl(signed("camera.avi/90p"), "camera.avi"))).status).toBe(403);
    expect(cluster.process.log).not.toContain("made a rendition");

    cluster.put("camera.avi", noise(1000));
    await expect.poll(async () => (await ask(hlsUrl(signed("camera.avi"), "camera.avi"))).status).toBe(415);
  });
});

test("Chromium plays a Matroska film with AC-3 and two subtitle languages, with sound, and switches variants", async () => {
  const inputs = ["Glaciers calve", "Les glaciers vêlent"].flatMap((cue) => {
    const text = Buffer.from(`1\n00:00:01,000 --> 00:00:19,000\n${cue}\n`).toString("base64");
    return ["-f", "srt", "-i", `data:text/plain;base64,${text}`];
  });
  const tracks = "-map 0 -map 1 -map 2 -c copy -c:a ac3 -metadata:s:s:0 language=eng -metadata:s:s:1 language=fre";
  const film = render(["-i", clip({ seconds: 20, size: "320x180" }), ...inputs, ...tracks.split(" ")], "mkv");
  const cluster = await startUp({ "film.mkv": film }, { renditions: "90p", members: 1 });
  const url = hlsUrl(cluster.members[0], "film.mkv");
  const page = await openPage();
  await expect.poll(() => heightsAt(url), SLOW).toContain(90);
  await page.goto(`${cluster.head.admin}/healthz`);
  await page.addScriptTag({ path: createRequire(import.meta.url).resolve("hls.js") });

  const seen = await page.evaluate(async (source) => {
    const video = Object.assign(document.body.appendChild(document.createElement("video")), { autoplay: true });
    const hls = new Hls();
    const failed = new Promise((_, reject) => {
      video.onerror = () => reject(new Error(video.error?.message));
      hls.on(Hls.Events.ERROR, (_, { fatal, details }) => fatal && reject(new Error(details)));
    });
    const until = (holds: () => boolean) =>
      Promise.race([
        failed,
        new Promise((resolve) => video.addEventListener("timeupdate", () => holds() && resolve(0))),
      ]);
    const shown = () => [...video.textTracks].find(({ mode }) => mode === "showing")?.activeCues?.[0]?.text;
    hls.loadSource(source);
    hls.attachMedia(video);
    await until(() => video.currentTime > 0);
    const steps = [];
    for (const [height, language] of [
      [90, "fr"],
      [180, "en"],
    ] as const) {
      hls.currentLevel = hls.levels.findIndex((level) => level.height === height);
      hls.subtitleTrack = hls.subtitleTracks.findIndex(({ lang }) => lang.startsWith(language));
      await until(() => video.videoHeight === height);
      const [from, soundBefore] = [Math.max(1, video.currentTime), video.webkitAudioDecodedByteCount];
      await until(() => video.currentTime > from + 1 && shown() !== undefined);
      steps.push({
        height: video.videoHeight,
        cue: shown(),
        hasSound: video.webkitAudioDecodedByteCount > soundBefore,
      });
    }
    return steps;
  }, url);
  expect(seen).toEqual([
    { height: 90, cue: "Les glaciers vêlent", hasSound: true },
    { height: 180, cue: "Glaciers calve", hasSound: true },
  ]);
});

test("within --renditions-size, a title that is asked for takes the place of one that is not", async () => {
  const files = { "a.avi": old("-c:v mjpeg", "avi"), "b.avi": old("-c:v mjpeg", "avi") };
  const cluster = await startUp(files, { renditions: "90p", "renditions-size": "100kB", members: 1 });
  await expect.poll(() => cluster.log, SLOW).toContain("leaves no room");
  const [made, left] = cluster.log.includes("a.avi/90p") ? ["a.avi", "b.avi"] : ["b.avi", "a.avi"];
  await expect.poll(() => heightsAt(hlsUrl(cluster.members[0], left)), SLOW).toEqual([90]);
  expect((await ask(mediaUrl(cluster.members[0], `${made}/90p`))).status).toBe(404);
  expect(readdirSync(cluster.dataDir("renditions")).filter((name) => name.endsWith(".mp4"))).toHaveLength(1);
});

test("a wrong height and a missing ffmpeg are each named", async () => {
  const up = (library: string, heights: string) => [
    "up",
    library,
    "--any-port",
    "--data-dir",
    scratchFolder(),
    "--renditions",
    heights,
  ];
  const fault = (status: number, text: string) => ({ status, stderr: expect.stringContaining(text) });
  expect(await runCovey(up(scratchFolder(), "hd"))).toMatchObject(fault(2, "such as 720p"));
  const bare = await runProgram(process.execPath, [COVEY, ...up(scratchFolder(), "360p")], { env: { PATH: "" } });
  expect(bare).toMatchObject(fault(1, "needs ffmpeg"));
});

describe("files that are one film in several sizes", () => {
  const files = {
    "talk-180p.mp4": sized("320x180"),
    "talk (90p).mp4": sized("160x90", "-bf 0"),
    "talk-120p.mp4": sized("160x120", "-g 37"),
    "talk-100p.mp4": clip({ seconds: 5, size: "160x100" }),
  };

  test("form a ladder if they agree, on one timeline, with what the site holds first", async () => {
    const cluster = await startUp(files, { members: 2, redirect: "off" });
    const url = hlsUrl(cluster.members[0], "talk-180p.mp4");
    const [large, small, ...others] = await variantsAt(url);
    expect([large.height, small.height, others]).toEqual([180, 90, []]);
    expect(await heightsAt(hlsUrl(cluster.members[1], "talk (90p).mp4"))).toEqual([90, 180]);
    expect(await heightsAt(hlsUrl(cluster.members[1], "talk-120p.mp4"))).toEqual([120]);
    const { headers } = await ask(url);
    expect((await ask(url, { "if-none-match": `${headers.etag}` })).status).toBe(304);

    const played = await times(small.url);
    await expect.poll(() => heightsAt(url)).toEqual([90, 180]);
    expect((await ask(url, { "if-none-match": `${headers.etag}` })).status).toBe(200);
    expect(played).toEqual(await times(large.url));
  });

  test("are not opened by one another's signed URLs", async () => {
    const key = "long-enough-to-sign-with";
    const cluster = await startUp(files, { members: 1, "url-key": key });
    const signed = { http: cluster.members[0].http + signedPrefix(key, "talk-180p.mp4", Date.now() + 600_000) };
    expect(await heightsAt(hlsUrl(signed, "talk-180p.mp4"))).toEqual([180]);
    expect((await ask(hlsUrl(signed, "talk (90p).mp4"))).status).toBe(403);
  });
});

test("within a budget, viewers on every member are offered the one variant that fits, and it alone is counted", async () => {
  const atRate = (size: string, kbit: number) =>
    sized(size, `-b:v ${kbit}k -minrate ${kbit}k -maxrate ${kbit}k -bufsize ${kbit}k -nal-hrd cbr`);
  const files = {
    "a_180p.mp4": atRate("320x180", 4000),
    "a_120p.mp4": atRate("160x120", 300),
    "a_90p.mp4": sized("160x90", "-b:v 50k"),
  };
  const cluster = await startUp(files, { "uplink-limit": "2Mbit" });
  const offers = await Promise.all(cluster.members.map((member) => heightsAt(hlsUrl(member, "a_180p.mp4"))));
  expect(offers).toEqual([[120], [120], [120]]);
  await expect.poll(async () => (await cluster.placed("a_120p.mp4"))?.viewings).toBe(3);
  expect((await cluster.placed("a_180p.mp4"))?.viewings ?? 0).toBe(0);
});
