import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { basename } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { startUp, suiteScope } from "./support/cluster.ts";
import { runProgram } from "./support/covey.ts";
import { clip, expectSameFilm, play, playRtsp, render } from "./support/ffmpeg.ts";
import { gstFileHashes, gstRtspHashes } from "./support/gst-player.ts";
import { ask, hlsUrl, rtspUrl, sendRaw } from "./support/http.ts";
import { publicFiles } from "./support/public-data.ts";
import { RtspClient } from "./support/rtsp-client.ts";

const film = clip({ seconds: 2, size: "160x90" });
const from = (options: string, extension?: string) => render(["-i", film, ...options.split(" ")], extension);
const extras = Object.fromEntries(publicFiles("mp4-extras").map((file) => [basename(file), file]));
const SOUNDS: Record<string, string> = {
  "own-ac3.mp4": from("-c:v copy -c:a ac3 -ac 6 -b:a 640k"),
  "pcm-16.mov": from("-c:v copy -c:a pcm_s16le -ac 2", "mov"),
  "pcm-24.mov": from("-c:v copy -c:a pcm_s24le", "mov"),
  "pcm-16.mkv": from("-c:v copy -c:a pcm_s16le -ac 2", "mkv"),
  ...extras,
};
const FILES = {
  ...SOUNDS,
  "film.mp4": film,
  "alac.mp4": from("-c:v copy -c:a alac"),
  "alac.m4a": from("-vn -c:a alac", "m4a"),
  "pcm-alone.mov": from("-vn -c:a pcm_s16le", "mov"),
  "spare.mp4": from(
    "-map 0:v -map 0:a -map 0:a -c copy -c:a:0 ac3 -ac:a:0 6 -disposition:a:0 0 -disposition:a:1 default",
  ),
};

const scope = suiteScope();
let member;
beforeAll(async () => {
  [member] = (await startUp(FILES, { members: 1 }, scope.defer)).members;
});
afterAll(scope.cleanUp);

const master = async (path: string) => `${(await ask(hlsUrl(member, path))).body}`;
const open = (path: string, atEnd = onTestFinished) => new RtspClient(rtspUrl(member, path), atEnd);
const soundHash = async (...input: string[]) =>
  (await runProgram("ffmpeg", ["-v", "error", "-nostdin", ...input, ..."-vn -c:a pcm_s32le -f md5 -".split(" ")]))
    .stdout;

describe.concurrent("a file gives its own frames, and its sound in its place", () => {
  test.for(Object.keys(SOUNDS))("%s", async (path, { expect, onTestFinished }) => {
    const [file, url] = [SOUNDS[path], rtspUrl(member, path)];
    const [original, overHls] = await Promise.all([play(file), play(hlsUrl(member, path))]);
    if (path.startsWith("pcm")) {
      expect(await master(path)).toMatch(/^# Track 2 is left out: HLS cannot carry sound in PCM/m);
      expect(overHls.audio).toEqual([]);
      expectSameFilm(overHls, { ...original, audio: [] });
      const [overRtsp, ...hashes] = await Promise.all([
        playRtsp(url, "tcp"),
        soundHash("-i", file),
        soundHash("-rtsp_transport", "tcp", "-i", url),
      ]);
      expectSameFilm(overRtsp, { ...original, audio: [] });
      expect(hashes).toEqual([expect.stringMatching(/^MD5=/), hashes[0]]);
      const lagOf = ({ audio, video }: typeof original) => audio[0].seconds - video[3].seconds;
      expect(Math.abs(lagOf(overRtsp) - lagOf(original))).toBeLessThan(0.005);
      return;
    }
    expectSameFilm(overHls, original);
    if (!path.startsWith("eac3")) return expectSameFilm(await playRtsp(url, "tcp"), original);

    // No player receives E-AC-3, so its frames are put together here.
    const client = await open(path, onTestFinished).setUp();
    await client.play();
    await expect.poll(() => client.hasEnded).toBe(true);
    const [{ packets }] = client.tracks;
    const frames = readFileSync(render(["-i", file, "-c", "copy"], "eac3"));
    expect(Buffer.concat(packets.map(({ payload }) => payload.subarray(2))).equals(frames)).toBe(true);
    const times = packets.filter(({ marker }) => marker).map(({ timestamp }) => timestamp - packets[0].timestamp);
    const step = (original.audio.length * 1536) / times.length;
    expect(times).toEqual(times.map((_, i) => i * step));
  });
});

test("sound with no mapping is named and the picture plays; with no picture the title is refused", async () => {
  const { body } = await open("alac.mp4").ask("DESCRIBE");
  expect(body).toContain("i=Track 2 is left out: the codec alac has no RTP mapping here\r\n");
  expect(body.match(/^m=\w+/gm)).toEqual(["m=video"]);
  expect(await open("alac.m4a").ask("DESCRIBE")).toMatchObject({ status: 415, body: expect.stringContaining("alac") });
  const refused = await ask(hlsUrl(member, "pcm-alone.mov"));
  expect(`${refused.status} ${refused.body}`).toMatch(/^415 pcm-alone.mov.*PCM/);
});

test("after a seek, PCM begins just before the picture, and its timestamps count its frames", async () => {
  const client = await open("pcm-16.mov").setUp();
  const { start, info } = await client.play({ Range: "npt=1-" });
  await expect.poll(() => client.hasEnded).toBe(true);
  const { packets } = client.tracks[1];
  const earlySeconds = (info[1].timestamp - packets[0].timestamp) / 48_000;
  expect([start, earlySeconds >= 0 && earlySeconds < 0.1]).toEqual([1, true]);
  expect(packets.slice(1).map(({ timestamp }, i) => timestamp - packets[i].timestamp)).toEqual(
    packets.slice(0, -1).map(({ payload }) => payload.length / 4),
  );
});

test("a disabled track is not the default, and AC-3 states its true channels", async () => {
  const playlist = await master("spare.mp4");
  expect(playlist.match(/CHANNELS="\d",DEFAULT=\w+/g)).toEqual(['CHANNELS="1",DEFAULT=YES', 'CHANNELS="6",DEFAULT=NO']);
  expect((await open("spare.mp4").ask("DESCRIBE")).body).toMatch(/MPEG4-GENERIC.* ac3\/48000\/6/s);
});

/** A connection to the RTSP port, and all that has come back on it. */
function dial(first: string, server = member) {
  const socket = connect(Number(new URL(server.rtsp).port), "127.0.0.1").on("error", () => {});
  const line = { socket, heard: "" };
  socket.on("data", (chunk) => {
    line.heard += chunk;
  });
  socket.write(first);
  onTestFinished(() => void socket.destroy());
  return line;
}

test("RTSP 2.0 gets 505 with its CSeq, and 1.0 works on the same connection", async () => {
  const line = dial("OPTIONS * RTSP/2.0\r\nCSeq: 7\r\n\r\nOPTIONS * RTSP/1.0\r\nCSeq: 8\r\n\r\n");
  await expect.poll(() => line.heard).toMatch(/^RTSP\/1.0 505 .*CSeq: 7\r.*RTSP\/1.0 200 .*CSeq: 8\r/s);
});

describe("a tunnel through HTTP", () => {
  const head = (method: string, cookie: string) => `${method} /film.mp4 HTTP/1.0\r\nx-sessioncookie: ${cookie}\r\n\r\n`;
  const options = (cseq: number) => btoa(`OPTIONS * RTSP/1.0\r\nCSeq: ${cseq}\r\n\r\n`);
  const opened = async (cookie: string, server = member) => {
    const get = dial(head("GET", cookie), server);
    await expect.poll(() => get.heard).toMatch(/^HTTP\/1.0 200 .*application\/x-rtsp-tunnelled/s);
    return get;
  };

  test("plays in ffmpeg and GStreamer", async () => {
    const url = rtspUrl(member, "film.mp4");
    const [overRtsp, hashes] = await Promise.all([
      playRtsp(url, "http"),
      gstRtspHashes(url.replace("rtsp", "rtsph"), "tcp"),
    ]);
    expectSameFilm(overRtsp, await play(film));
    expect(hashes).toEqual(await gstFileHashes(film));
  });

  test("outlives a POST, takes only so many, and ends them with its GET", async () => {
    const get = await opened("a");
    await once(dial(head("POST", "a") + options(1)).socket.end(), "close");
    await expect.poll(() => get.heard).toContain("CSeq: 1\r");
    const posts = [2, 3, 4, 5].map((cseq) => dial(head("POST", "a") + options(cseq)));
    await expect.poll(() => get.heard.match(/CSeq/g)).toHaveLength(5);
    expect(await sendRaw(member.rtsp, head("POST", "a"))).toMatch(/^HTTP\/1.0 429/);
    expect(await sendRaw(member.rtsp, head("GET", "a"))).toMatch(/^HTTP\/1.0 409/);
    get.socket.destroy();
    await Promise.all(posts.map(({ socket }) => once(socket, "close")));
    expect(await sendRaw(member.rtsp, head("POST", "a"))).toMatch(/^HTTP\/1.0 404/);
  });

  test("says what is wrong with a plain GET, and with a POST that is not base64", async () => {
    expect(await sendRaw(member.rtsp, "GET / HTTP/1.1\r\n\r\n")).toMatch(/^HTTP\/1.0 400 .*x-sessioncookie/s);
    const get = await opened("b");
    dial(`${head("POST", "b")}OPTIONS * RTSP/1.0`);
    await once(get.socket, "close");
    expect(get.heard).toMatch(/RTSP\/1.0 400 .*base64/s);
  });

  test("needs a password as any connection does, and is closed when idle", async () => {
    const settings = { members: 1, "rtsp-user": "ann:a-long-password", "session-timeout": "1s" };
    const [guarded] = (await startUp({ "film.mp4": film }, settings)).members;
    const url = rtspUrl(guarded, "film.mp4");
    const get = await opened("c", guarded);
    const post = dial(head("POST", "c") + btoa(`DESCRIBE ${url} RTSP/1.0\r\nCSeq: 1\r\n\r\n`), guarded);
    await expect.poll(() => get.heard).toContain("RTSP/1.0 401");
    expect((await playRtsp(url.replace("//", "//ann:a-long-password@"), "http")).video).toHaveLength(50);
    await expect.poll(() => [get.socket.closed, post.socket.closed]).toEqual([true, true]);
  });
});
