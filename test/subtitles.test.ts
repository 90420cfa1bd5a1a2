import { readFileSync, statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename } from "node:path";
import { readSubtitles } from "@covey/media";
import { signedPrefix } from "@covey/net";
import { afterAll, beforeAll, expect, test } from "vitest";
import { openPage } from "./support/browser.ts";
import { type Cluster, startCluster, startUp, suiteScope } from "./support/cluster.ts";
import { metric } from "./support/covey.ts";
import { clip, playRtsp, render } from "./support/ffmpeg.ts";
import { act, ask, hlsUrl, mediaUrl, rtspUrl } from "./support/http.ts";
import { publicFiles } from "./support/public-data.ts";

const srt = (text: string) => `1\r\n00:00:01,000 --> 00:00:02,500\r\n${text}\r\n`;
const plain = clip({ seconds: 4, more: "-bf 2" });
writeFileSync(`${plain}.srt`, srt("Glaciers calve"));
const withTrack = (codec: string, extension: string) =>
  render(
    ["-i", plain, "-i", `${plain}.srt`, "-c", "copy", "-c:s", codec, "-metadata:s:s:0", "language=eng"],
    extension,
  );
const film = withTrack("mov_text", "mp4");
const [composed, decomposed] = ["NFC", "NFD"].map((form) => "Résumé.mp4".normalize(form));
const FILES = {
  "film.mp4": film,
  "other.mkv": withTrack("ass", "mkv"),
  "film.fr.srt": Buffer.from(srt("Déjà vu <script>alert(1)</script>"), "latin1"),
  "film.de.forced.srt": Buffer.from(`\ufeff${srt("Größe")}`, "utf16le"),
  "film.it.srt": Buffer.from("<html>Not found</html>"),
  "film.jpg": Buffer.from("a poster"),
  "film.part2.mp4": clip({ seconds: 1 }),
  "film.part2.srt": Buffer.from(srt("Later")),
  [decomposed]: clip({ seconds: 1 }),
  [composed.replace("mp4", "srt")]: Buffer.from(srt("Accents")),
};
const scope = suiteScope();
let cluster: Cluster;

beforeAll(async () => {
  cluster = await startUp(FILES, { "block-size": "64KiB", members: 2, redirect: "off" }, scope.defer);
});
afterAll(scope.cleanUp);

const text = async (url: string) => `${(await ask(url)).body}`;

/** Each subtitle rendition's segment, by its name. */
async function segmentsOf(master: string) {
  const listed = [...(await text(master)).matchAll(/TYPE=SUBTITLES.*NAME="(.*?)".*URI="(.*?)"/g)];
  const fetched = listed.map(async ([, name, uri]) => {
    const playlist = new URL(uri, master).href;
    return [name, await text(new URL(`${(await text(playlist)).match(/^[^#].*/m)}`, playlist).href)];
  });
  return Object.fromEntries(await Promise.all(fetched));
}

test("sidecars and a track inside reach HLS without the film's bytes, and a damaged file is named", async () => {
  const [member] = cluster.members;
  const master = hlsUrl(member, "film.mp4");
  const before = await ask(master);
  expect(`${before.body}`).toContain('NAME="German (forced)",LANGUAGE="de",DEFAULT=NO,AUTOSELECT=YES,FORCED=YES');
  expect(await segmentsOf(master)).toEqual({
    French: expect.stringContaining("00:00:01.000 --> 00:00:02.500\nDéjà vu &lt;script&gt;"),
    "German (forced)": expect.stringContaining("Größe"),
    English: expect.stringContaining("00:00:01.000 --> 00:00:02.500\nGlaciers calve"),
    Italian: expect.stringContaining("NOTE film.it.srt: it has no SRT, WebVTT or ASS cues"),
  });
  expect(await cluster.originSent()).toBeLessThan(Math.min(1000, statSync(film).size));
  expect(cluster.log).toMatch(/film\.it\.srt.*it has no SRT/);
  expect((await ask(`${member.http}/subtitles/film.mp4/it.srt.vtt`)).status).toBe(415);
  const after = await ask(master, { "if-none-match": `${before.headers.etag}` });
  expect([after.status, after.body.includes("Italian")]).toEqual([200, false]);

  cluster.put("film.fr.srt", Buffer.from(srt("Corrigé <script>")));
  await expect.poll(() => text(`${member.http}/subtitles/film.mp4/fr.srt.vtt`)).toContain("Corrigé");
});

test("a Matroska film's track reaches HLS without the film's bytes", async () => {
  const before = await cluster.originSent();
  expect(await segmentsOf(hlsUrl(cluster.members[1], "other.mkv"))).toEqual({
    English: expect.stringMatching(/00:00:01.0\d\d --> 00:00:02.5\d\d\nGlaciers calve/),
  });
  expect((await cluster.originSent()) - before).toBeLessThan(1000);
});

test("Chromium shows cues in step with the picture, through hls.js and through a track element", async () => {
  const [member] = cluster.members;
  const page = await openPage();
  await page.goto(`${cluster.head.admin}/healthz`);
  await page.addScriptTag({ path: createRequire(import.meta.url).resolve("hls.js") });
  const { tracks } = JSON.parse(await text(`${member.http}/subtitles/film.mp4/index.json`));
  const whole = member.http + tracks.find(({ language }) => language === "fr").url;
  for (const source of [hlsUrl(member, "film.mp4"), mediaUrl(member, "film.mp4")]) {
    const seen = await page.evaluate(
      async ([source, whole]) => {
        const video = document.body.appendChild(document.createElement("video"));
        video.crossOrigin = "anonymous";
        if (source.endsWith(".m3u8")) {
          const hls = new Hls({ subtitlePreference: { lang: "fr" } });
          hls.loadSource(source);
          hls.attachMedia(video);
        } else {
          video.append(Object.assign(document.createElement("track"), { src: whole, srclang: "fr", default: true }));
          video.src = source;
        }
        const firstFrame = new Promise((resolve) => video.requestVideoFrameCallback((_, frame) => resolve(frame)));
        const { mediaTime } = await firstFrame;
        const cueOf = () => [...video.textTracks].find(({ mode }) => mode === "showing")?.cues?.[0];
        while (!cueOf()) await new Promise((resolve) => setTimeout(resolve, 20));
        return { afterFirstFrame: cueOf().startTime - mediaTime, shown: cueOf().getCueAsHTML().textContent };
      },
      [source, whole],
    );
    expect(seen).toEqual({ afterFirstFrame: expect.closeTo(1, 2), shown: expect.stringContaining("<script>") });
  }
});

test("a name in either Unicode normal form plays, is pinned and has its sidecars", async () => {
  const [member] = cluster.members;
  for (const name of [composed, decomposed]) {
    expect((await ask(mediaUrl(member, name))).status).toBe(200);
    expect(await segmentsOf(hlsUrl(member, name))).toEqual({ Subtitles: expect.stringContaining("Accents") });
  }
  await playRtsp(rtspUrl(member, composed), "tcp");
  for (const action of ["pin", "unpin", "purge"])
    expect(await act(cluster.head, action, { path: composed })).toMatchObject({ status: 200, path: decomposed });
});

test("a pinned title's sidecars are signed and purged with it, and serve after a restart with the origin down", async () => {
  const key = "k".repeat(32);
  const site = await startCluster(FILES, { members: 1, member: { "url-key": key } });
  const signedFor = (path: string) => ({ http: site.members[0].http + signedPrefix(key, path, Date.now() + 60_000) });
  const statusOf = async (signed: string, path: string) =>
    (await ask(mediaUrl(signedFor(signed), path), {}, "HEAD")).status;
  const paths = ["film.jpg", "film.fr.srt", "film.part2.srt", "film.part2.mp4"];
  expect(await Promise.all(paths.map((path) => statusOf("film.mp4", path)))).toEqual([200, 200, 403, 403]);
  expect([await statusOf("film.jpg", "film.mp4"), await statusOf(composed, decomposed)]).toEqual([403, 200]);

  const held = async () => {
    const { titles } = JSON.parse(await text(`${site.head.admin}/api/titles?cached`));
    return titles.filter((title) => title.held.m1 === title.sizeBytes).length;
  };
  await expect.poll(async () => (await act(site.head, "pin", { path: "film.mp4" })).status).toBe(200);
  await expect.poll(held).toBe(6);
  await site.originProcess.stop("SIGKILL");
  await site.memberProcesses.pop()?.stop("SIGTERM");
  await site.addMember("m1", { "url-key": key });
  expect(await segmentsOf(hlsUrl(signedFor("film.mp4"), "film.mp4"))).toMatchObject({
    French: expect.stringContaining("Déjà vu"),
    English: expect.stringContaining("Glaciers calve"),
  });
  expect(await text(mediaUrl(signedFor("film.mp4"), "film.jpg"))).toBe("a poster");

  await act(site.head, "purge", { path: "film.mp4" });
  await expect.poll(() => metric(site.members[0], "covey_cache_bytes")).toBe(0);
});

test.each(publicFiles("subtitles").map((path) => [basename(path), path]))("%s gives all its cues", (_, path) => {
  const file = readFileSync(path);
  const { cues, fault } = readSubtitles(file);
  const count = `${file}`.replaceAll("\0", "").match(/-->|^Dialogue/gm)?.length;
  expect([cues.length, fault]).toEqual([count, undefined]);
  expect(cues[0]).toMatchObject({ startMs: 0, text: expect.stringMatching(/^This is +the first subtitle\.$/) });
});
