import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { afterAll, beforeAll, expect, test } from "vitest";
import { box, bytes, FTYP, indexOf, moov, rows, trak } from "../packages/media/src/testing/movies.ts";
import { openPage } from "./support/browser.ts";
import { startUp, suiteScope } from "./support/cluster.ts";
import { type Frame, play, playRtsp, render } from "./support/ffmpeg.ts";
import { hlsUrl, rtspUrl } from "./support/http.ts";

const picture = (options: string) =>
  render(`-f lavfi -i testsrc2=s=160x90:r=25:d=1 -preset veryfast -bf 0 ${options}`.split(" "));
const tone = (hertz: number, options: string) => render(`-f lavfi -i sine=f=${hertz}:d=1 ${options}`.split(" "));
const PICTURES = [picture("-g 10"), picture("-profile:v baseline -qp 40")];
const TONES = [tone(500, "-ar 32000"), tone(2000, "-ar 16000 -ac 2")];

/** The clips' tracks end to end, each with its own sample entry, and a sample of no bytes after every seventh. */
async function joined(paths: string[]) {
  const files = paths.map((path) => readFileSync(path));
  const tracks = await Promise.all(files.map(async (file) => (await indexOf(file)).tracks[0]));
  const list = tracks.flatMap(({ samples: { offsets, sizes, keys, decodeTimes }, timescale }, entry) => {
    const [base, ms] = [24 + bytes(...files.slice(0, entry)).length, (1000 * decodeTimes[1]) / timescale];
    return [...sizes].flatMap((size, i) => {
      const sample = { entry, offset: base + offsets[i], size, isKey: keys[i] === 1, ms };
      return i % 7 === 6
        ? [
            { ...sample, ms: ms - 1 },
            { ...sample, size: 0, ms: 1 },
          ]
        : [sample];
    });
  });
  const track = trak({
    handler: tracks[0].kind === "video" ? "vide" : "soun",
    stsd: rows("stsd", ...tracks.map(({ sampleEntries }) => sampleEntries)),
    stts: rows("stts", ...list.map(({ ms }) => [1, ms])),
    sizes: box("stsz", 0, 0, list.length, ...list.map(({ size }) => size)),
    stsc: rows("stsc", ...list.map(({ entry }, i) => [i + 1, 1, entry + 1])),
    offsets: rows("stco", ...list.map(({ offset }) => [offset])),
    others: rows("stss", ...list.flatMap(({ isKey }, i) => (isKey ? [[i + 1]] : []))),
  });
  return bytes(FTYP, box("mdat", ...files), moov(track));
}

const scope = suiteScope();
let member;
beforeAll(async () => {
  const files = { "picture.mp4": await joined(PICTURES), "sound.m4a": await joined(TONES) };
  [member] = (await startUp(files, { members: 1 }, scope.defer)).members;
});
afterAll(scope.cleanUp);

test("a picture with empty samples and a change of set-up gives its own frames over HLS and RTSP", async () => {
  const hashes = ({ video }: { video: Frame[] }) => video.map(({ hash }) => hash);
  const wanted = (await Promise.all(PICTURES.map((path) => play(path)))).flatMap(hashes);
  const played = await Promise.all([
    play(hlsUrl(member, "picture.mp4")),
    playRtsp(rtspUrl(member, "picture.mp4"), "tcp"),
  ]);
  expect(played.map(hashes)).toEqual([wanted, wanted]);
});

test("Chromium with hls.js plays such tracks to their ends, and sound keeps its pitch across a change", async () => {
  const page = await openPage();
  await page.goto(`${member.admin}/healthz`);
  await page.addScriptTag({ path: createRequire(import.meta.url).resolve("hls.js") });
  const playOut = (path: string) =>
    page.evaluate(
      async (url) => {
        const video = document.body.appendChild(document.createElement("video"));
        const context = new AudioContext();
        const analyser = new AnalyserNode(context, { smoothingTimeConstant: 0 });
        context.createMediaElementSource(video).connect(analyser).connect(context.destination);
        const [levels, pitches] = [new Float32Array(analyser.frequencyBinCount), new Set<number>()];
        const listening = setInterval(() => {
          analyser.getFloatFrequencyData(levels);
          const loudest = Math.max(...levels);
          const hertz = (levels.indexOf(loudest) * context.sampleRate) / analyser.fftSize;
          if (loudest > -50) pitches.add(250 * Math.round(hertz / 250));
        }, 20);
        await new Promise((resolve, reject) => {
          const hls = new Hls();
          hls.on(Hls.Events.ERROR, (_, { fatal, details }) => fatal && reject(new Error(details)));
          Object.assign(video, {
            autoplay: true,
            onended: resolve,
            onerror: () => reject(new Error(video.error?.message)),
          });
          hls.loadSource(url);
          hls.attachMedia(video);
        });
        clearInterval(listening);
        return { frames: video.getVideoPlaybackQuality().totalVideoFrames, pitches: [...pitches] };
      },
      hlsUrl(member, path),
    );
  expect((await playOut("picture.mp4")).frames).toBe(50);
  expect((await playOut("sound.m4a")).pitches).toEqual(expect.arrayContaining([500, 2000]));
});
