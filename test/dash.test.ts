import { createRequire } from "node:module";
import { signedPrefix } from "@covey/net";
import { afterAll, beforeAll, expect, test } from "vitest";
import { openPage } from "./support/browser.ts";
import { startUp, suiteScope } from "./support/cluster.ts";
import { metric } from "./support/covey.ts";
import { clip, expectSameFilm, play, render } from "./support/ffmpeg.ts";
import { ask, hash, hlsUrl } from "./support/http.ts";
import { warm } from "./support/warm.ts";

const film = clip({ seconds: 20 });
const short = clip({ seconds: 2, size: "160x90" });
const FILES = {
  "film.mp4": film,
  "browser.mp4": clip({ seconds: 20, size: "160x90" }),
  "R&D $5-240p.fr.srt": Buffer.from("1\n00:00:11,000 --> 00:00:19,500\nDéjà vu\n"),
  "R&D $5-240p.mp4": film,
  "R&D $5-120p.mp4": render(["-i", film, ..."-s 160x120 -preset ultrafast -g 25 -c:a copy".split(" ")]),
  "cut.mp4": render(["-ss", "0.6", "-i", short, "-c", "copy"]),
  "pcm.mov": render(["-i", short, ..."-c:v copy -c:a pcm_s16le".split(" ")], "mov"),
};
const scope = suiteScope();
let cluster;
beforeAll(async () => {
  cluster = await startUp(FILES, { "block-size": "64KiB" }, scope.defer);
});
afterAll(scope.cleanUp);

const dashUrl = (path: string, member = cluster.members[0]) =>
  `${member.http}/dash/${encodeURIComponent(path)}/index.mpd`;
const manifest = async (path: string) => `${(await ask(`${dashUrl(path)}?via=test`)).body}`;
const firstSegment = (mpd: string, url: string) => new URL(`${/<BaseURL>(.*?)</.exec(mpd)?.[1]}0.m4s`, url).href;

test("ffmpeg gets the file's frames, from the segments of HLS, and only the manifest is a viewing", async () => {
  const before = await cluster.total("covey_viewings_total");
  // A track at a time, because ffmpeg ends a manifest with the first of its tracks to end.
  const [{ video }, { audio }] = await Promise.all(["-an", "-vn"].map((only) => play(dashUrl("film.mp4"), [only])));
  expectSameFilm({ video, audio }, await play(film));
  expect(await cluster.total("covey_viewings_total")).toBe(before + 2);

  const mpd = await manifest("film.mp4");
  const urls = [dashUrl("film.mp4"), hlsUrl(cluster.members[0], "film.mp4")].map((url) => firstSegment(mpd, url));
  const [overDash, overHls] = await Promise.all(urls.map((url) => ask(url)));
  expect([overDash.status, hash(overDash.body)]).toEqual([200, hash(overHls.body)]);
});

test("sound that cannot be carried is named, and a wrong URL is told the right one", async () => {
  expect(await manifest("pcm.mov")).toMatch(/<!-- Track 2 is left out: .*PCM/);
  expect(await manifest("pcm.mov")).not.toContain("audio");
  const { status, body } = await ask(dashUrl("film.mp4").replace("index", "other"));
  expect(`${status} ${body}`).toMatch(/^404 .*\/dash\/PATH\/index.mpd/);
});

test("a signature opens one title's manifest and segments, and nothing opens without one", async () => {
  const key = "k".repeat(32);
  const [member] = (await startUp({ "a.mp4": short, "b.mp4": short }, { members: 1, "url-key": key })).members;
  const prefix = signedPrefix(key, "a.mp4", Date.now() + 60_000);
  const url = dashUrl("a.mp4", { http: member.http + prefix });
  const segment = firstSegment(`${(await ask(url)).body}`, url);
  const urls = [url, segment].flatMap((one) => [one, one.replace(prefix, ""), one.replace("/a.mp4", "/b.mp4")]);
  expect(await Promise.all(urls.map(async (one) => (await ask(one)).status))).toEqual([200, 403, 403, 200, 403, 403]);
});

test("Chromium with dash.js plays and seeks across a redirect, switches sizes, and shows subtitles and a cut film's start", async () => {
  const page = await openPage();
  await page.goto(`${cluster.head.admin}/healthz`);
  await page.addScriptTag({ path: createRequire(import.meta.url).resolve("dashjs") });
  const watch = (url: string, visits: { seconds: number; height?: number }[]) =>
    page.evaluate(
      async ({ url, visits }) => {
        const video = document.body.appendChild(document.createElement("video"));
        const player = dashjs.MediaPlayer().create();
        const failed = new Promise((_, reject) => player.on("error", ({ error }) => reject(new Error(error.message))));
        const until = (holds: () => boolean) =>
          Promise.race([
            failed,
            new Promise((resolve) => video.addEventListener("timeupdate", () => holds() && resolve(0))),
          ]);
        player.updateSettings({ streaming: { abr: { autoSwitchBitrate: { video: false } } } });
        player.initialize(video, url, true);
        await until(() => video.currentTime > 0.3);
        const [startSeconds, heights] = [video.buffered.start(0), [] as number[]];
        for (const { seconds, height } of visits) {
          const size = player.getRepresentationsByType("video").find((one) => one.height === height);
          if (size) player.setRepresentationForTypeById("video", size.id, true);
          player.seek(seconds);
          await until(() => video.currentTime > seconds + 0.3 && (!height || video.videoHeight === height));
          heights.push(video.videoHeight);
        }
        const cues = () => [...video.textTracks].flatMap((track) => [...(track.activeCues ?? [])]);
        if (video.textTracks.length > 0) await until(() => cues().length > 0);
        const seen = {
          cues: cues().map(({ track, startTime, text }) => `${track.language} ${startTime} ${text}`),
          startsAtOnce: startSeconds < 0.05,
          heights,
          seconds: Math.round(video.duration),
          hasSound: video.webkitAudioDecodedByteCount > 0,
        };
        player.destroy();
        return seen;
      },
      { url, visits },
    );

  const whole = { startsAtOnce: true, seconds: 20, hasSound: true };
  const stranger = await warm(cluster, "browser.mp4");
  const before = await metric(stranger, "covey_viewings_total", { outcome: "redirected" });
  expect(await watch(dashUrl("browser.mp4", stranger), [{ seconds: 17 }])).toEqual({
    ...whole,
    heights: [90],
    cues: [],
  });
  expect(await metric(stranger, "covey_viewings_total", { outcome: "redirected" })).toBe(before + 1);

  const visits = [
    { seconds: 4, height: 120 },
    { seconds: 12, height: 240 },
  ];
  expect(await watch(dashUrl("R&D $5-240p.mp4"), visits)).toEqual({
    ...whole,
    heights: [120, 240],
    cues: ["fr 11 Déjà vu"],
  });
  expect(await watch(dashUrl("cut.mp4"), [])).toMatchObject({ startsAtOnce: true, hasSound: true });
});
