import { copyFileSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { matroskaCues, matroskaOutline } from "@covey/media";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { openPage } from "./support/browser.ts";
import { startUp, suiteScope } from "./support/cluster.ts";
import { runProgram } from "./support/covey.ts";
import { clip, expectSameFilm, play, playRtsp, render } from "./support/ffmpeg.ts";
import { ask, hash, hlsUrl, rtspUrl, watch, watchPart } from "./support/http.ts";
import { mkvmerge, withStrippedHeaders } from "./support/matroska.ts";
import { startNginx } from "./support/nginx.ts";
import { publicFiles } from "./support/public-data.ts";
import { RtspClient } from "./support/rtsp-client.ts";
import { scratchFolder } from "./support/scratch.ts";

const folder = mkdtempSync(join(tmpdir(), "covey-matroska-"));
function written(name: string, content: string | Buffer) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}
const short = clip({ seconds: 2, size: "160x90" });
const long = clip({ seconds: 20 });
const from = (options: string, extension = "mkv") => render(["-i", short, ...options.split(" ")], extension);
const merged = (name: string, input: string, options = "") => ({
  [name]: mkvmerge(folder, name, ...options.split(" ").filter(Boolean), input),
});
const chapters = written(
  "chapters.txt",
  "CHAPTER01=00:00:00.000\nCHAPTER01NAME=Thaw\nCHAPTER02=00:00:12.000\nCHAPTER02NAME=Calving\n",
);

const PLAYED: Record<string, string> = {
  ...merged("laced.mkv", short),
  ...merged("groups without cues.mkv", short, "--engage no_simpleblocks --no-cues --engage lacing_xiph"),
  ...merged("fine clock.mkv", from("-c:v copy -c:a libmp3lame -ar 22050"), "--timestamp-scale 10000 --sync 1:300"),
  ...merged("from avi.mkv", from("-c:v mpeg4 -vtag XVID -q 4 -an", "avi")),
  ...merged("hevc.mkv", from("-c:v libx265 -preset ultrafast -x265-params log-level=none -c:a libopus")),
  ...merged("surround.mkv", from("-c:v copy -c:a ac3 -ac 6")),
  ...merged("eac3.mkv", from("-c:v copy -c:a eac3 -ac 6")),
  ...merged("flac.mkv", from("-c:v copy -c:a flac")),
  ...merged("sound.mka", short, "--no-video"),
  ...merged("anamorphic.mkv", from("-c:v mpeg2video -bf 2 -aspect 4:3 -c:a alac")),
  ...merged("av1.mkv", from("-t 0.4 -c:v libaom-av1 -cpu-used 8 -usage realtime -c:a mp2")),
  "stripped.mkv": written("stripped.mkv", await withStrippedHeaders(from("-c:v copy -c:a ac3"))),
  "vp8.webm": from("-c:v libvpx -deadline realtime -an", "webm"),
  "live.mkv": from("-c copy -live 1"),
  "vp9.webm": from("-c:v libvpx-vp9 -deadline realtime -cpu-used 8 -pix_fmt yuv420p10le -c:a libopus", "webm"),
  ...Object.fromEntries(publicFiles("matroska").map((file) => [basename(file), file])),
};
const REFUSED = { "dts.mkv": "A_DTS", "block-groups.mkv": "no video or audio tracks" };
const WITHOUT_RTSP = /vp[89]|av1|anamorphic/;
/** ffmpeg takes no E-AC-3 over RTP, and FLAC has no mapping. */
const WITHOUT_RTSP_SOUND = /eac3|flac/;
const film = merged("film.mkv", long, `--title Glaciers --chapters ${chapters}`)["film.mkv"];
const chaptered = (options: string) => render(["-i", film, "-c", "copy", ...options.split(" ")]);

const scope = suiteScope();
let cluster;
let member;
beforeAll(async () => {
  const bytes = readFileSync(PLAYED["laced.mkv"]);
  const files = {
    ...PLAYED,
    "film.mkv": film,
    "pcm.mkv": from("-c:v copy -c:a pcm_s24le"),
    "track.mp4": chaptered("-movflags disable_chpl"),
    // Without the reference to its chapter track, a file has only Nero's list.
    "nero.mp4": written(
      "nero.mp4",
      Buffer.from(readFileSync(chaptered("-f mp4"), "latin1").replaceAll("tref", "free"), "latin1"),
    ),
    "cut.mkv": written("cut.mkv", bytes.subarray(0, Math.floor(0.7 * bytes.length))),
  };
  cluster = await startUp(files, { members: 1, "block-size": "64KiB" }, scope.defer);
  [member] = cluster.members;
});
afterAll(scope.cleanUp);
afterAll(() => rmSync(folder, { recursive: true }));

describe.concurrent("a Matroska file is exact over HTTP, and gives its frames over HLS and RTSP", () => {
  test.for(Object.keys(PLAYED))("%s", async (path, { onTestFinished }) => {
    if (REFUSED[path]) {
      const refusal = { status: 415, body: expect.stringMatching(new RegExp(`${path}.*${REFUSED[path]}`)) };
      const { status, body } = await ask(hlsUrl(member, path));
      expect({ status, body: `${body}` }).toEqual(refusal);
      expect(await new RtspClient(rtspUrl(member, path), onTestFinished).ask("DESCRIBE")).toMatchObject(refusal);
    } else {
      const hasRtspSound = !WITHOUT_RTSP_SOUND.test(path);
      const rtspOptions = ["-rtsp_transport", "tcp", ...(hasRtspSound ? [] : ["-allowed_media_types", "video"])];
      const [original, overHls, overRtsp] = await Promise.all([
        play(PLAYED[path]),
        play(hlsUrl(member, path)),
        WITHOUT_RTSP.test(path) ? undefined : play(rtspUrl(member, path), rtspOptions),
      ]);
      if (path.includes("vorbis")) {
        expect(`${(await ask(hlsUrl(member, path))).body}`).toContain("audio track 2 (A_VORBIS) is left out");
        original.audio = [];
      }
      expectSameFilm(overHls, original);
      if (overRtsp) expectSameFilm(overRtsp, hasRtspSound ? original : { ...original, audio: [] });
    }
    expect(hash(await watch(member, path))).toBe(hash(readFileSync(PLAYED[path])));
  });
});

test("codecs that have no set-up in Matroska are named from their frames", async () => {
  const master = async (path: string) => `${(await ask(hlsUrl(member, path))).body}`;
  expect(await master("vp9.webm")).toContain('CODECS="vp09.02.10.10,opus"');
  expect(await master("surround.mkv")).toMatch(/,ac-3".*CHANNELS="6"/s);
  expect(await master("eac3.mkv")).toMatch(/,ec-3".*CHANNELS="6"/s);
});

test("the shape of anamorphic pixels is kept", async () => {
  expect(`${(await ask(hlsUrl(member, "anamorphic.mkv"))).body}`).toContain("RESOLUTION=120x90");
});

test("PCM plays over RTSP with every value, and HLS names it as left out", async () => {
  const decode = async (...input: string[]) =>
    (await runProgram("ffmpeg", [...input, "-vn", "-c:a", "pcm_s24le", "-f", "md5", "-"])).stdout;
  const original = await decode("-i", from("-c:v copy -c:a pcm_s24le"));
  expect(original).toContain("MD5=");
  expect(await decode("-rtsp_transport", "tcp", "-i", rtspUrl(member, "pcm.mkv"))).toBe(original);
  expect(`${(await ask(hlsUrl(member, "pcm.mkv"))).body}`).toMatch(/left out.*PCM/);
});

test("a file that is cut short plays as far as it goes, and is named with the cause", async () => {
  const [{ video }, whole] = await Promise.all([play(hlsUrl(member, "cut.mkv")), play(PLAYED["laced.mkv"])]);
  expect(video.length).toBeGreaterThan(20);
  expect(whole.video.map(({ hash }) => hash)).toEqual(expect.arrayContaining(video.map(({ hash }) => hash)));
  expect(cluster.process.log).toMatch(/cut\.mkv.*cut short/);
});

test("search finds a chapter of Matroska or MP4, and offers every protocol", async () => {
  const found = async () => JSON.parse(`${(await ask(`${member.http}/api/search?q=calving`)).body}`).results;
  await expect.poll(async () => (await found()).length).toBe(3);
  for (const result of await found()) {
    const urls = { hls: hlsUrl(member, result.path), rtsp: rtspUrl(member, result.path) };
    expect(result).toMatchObject({ title: "Glaciers", startSeconds: 12, ...urls });
  }
});

test("an RTSP seek starts at the key frame before it", async () => {
  const [original, sought] = await Promise.all([
    play(film),
    play(rtspUrl(member, "film.mkv"), ["-rtsp_transport", "tcp", "-noaccurate_seek", "-ss", "18.5"]),
  ]);
  expect(sought.video.slice(-50).map(({ hash }) => hash)).toEqual(original.video.slice(-50).map(({ hash }) => hash));
  expect(sought.video.length).toBeLessThan(150);
});

test("Chromium with hls.js plays and seeks Matroska and WebM, with sound", async () => {
  const page = await openPage();
  await page.goto(`${cluster.head.admin}/healthz`);
  await page.addScriptTag({ path: createRequire(import.meta.url).resolve("hls.js") });
  for (const [path, seconds] of Object.entries({ "film.mkv": 17, "vp9.webm": 1.2 })) {
    const seen = await page.evaluate(
      ([source, seconds]) =>
        new Promise((resolve, reject) => {
          const video = Object.assign(document.body.appendChild(document.createElement("video")), { autoplay: true });
          const hls = new Hls();
          hls.on(Hls.Events.ERROR, (_, { fatal, details }) => fatal && reject(new Error(details)));
          hls.loadSource(source);
          hls.attachMedia(video);
          video.ontimeupdate = () => {
            if (video.currentTime > seconds + 0.3) resolve([video.videoWidth, video.webkitAudioDecodedByteCount]);
            else if (video.currentTime > 0.2 && video.currentTime < seconds) video.currentTime = seconds;
          };
        }),
      [hlsUrl(member, path), seconds],
    );
    expect(Math.min(...seen)).toBeGreaterThan(0);
  }
});

test.each(["mkvmerge", "ffmpeg"])("the description and cues of a film from %s take little of it", async (muxer) => {
  const cue = (number: number, second: number) => `${number}\n00:00:${second},000 --> 00:00:19,000\nCue ${number}\n\n`;
  const subtitled = mkvmerge(folder, "text.mkv", film, written("text.srt", cue(1, 10) + cue(2, 10) + cue(3, 17)));
  const bytes = readFileSync(muxer === "ffmpeg" ? render(["-i", subtitled, "-c", "copy"], "mkv") : subtitled);
  let readBytes = 0;
  const read = async (offset: number, length: number) => {
    readBytes += length;
    return bytes.subarray(offset, offset + length);
  };
  const { chapters, durationSeconds } = await matroskaOutline({ size: bytes.length, read });
  expect([chapters.length, Math.round(durationSeconds)]).toEqual([2, 20]);
  const cues = await matroskaCues({ size: bytes.length, read }, 3);
  expect(cues.map(({ startSeconds, payload }) => `${Math.round(startSeconds)} ${payload}`)).toEqual([
    "10 Cue 1",
    "10 Cue 2",
    "17 Cue 3",
  ]);
  expect(readBytes).toBeLessThan(bytes.length / 5);
});

test("a web library's film is read through only for HLS or RTSP", async () => {
  const library = scratchFolder();
  copyFileSync(film, join(library, "film.mkv"));
  copyFileSync(PLAYED["laced.mkv"], join(library, "short.mkv"));
  const nginx = await startNginx(`root ${library};`);
  onTestFinished(nginx.stop);
  const [viewer] = (await startUp({}, { members: 1, "block-size": "64KiB" }, undefined, nginx.url)).members;

  await watchPart(viewer, "film.mkv", 1000);
  expectSameFilm(await playRtsp(rtspUrl(viewer, "short.mkv"), "tcp"), await play(PLAYED["laced.mkv"]));
  expect(nginx.sentBytes()).toBeLessThan(statSync(film).size);
  expectSameFilm(await play(hlsUrl(viewer, "film.mkv")), await play(film));
});
