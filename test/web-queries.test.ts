import { execFileSync } from "node:child_process";
import { createHmac } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { startUp, suiteScope } from "./support/cluster.ts";
import { COVEY } from "./support/covey.ts";
import { clip, expectSameFilm, play, playRtsp } from "./support/ffmpeg.ts";
import { ask, hash, noise } from "./support/http.ts";
import { scratchFolder } from "./support/scratch.ts";
import { startWebServer } from "./support/web-server.ts";

const KEY = "0123456789abcdef0123";
const SUBTITLES = "1\n00:00:00,100 --> 00:00:00,900\nSecond film\n";

function prefixFor(text: string) {
  const expiry = 4_000_000_000;
  return `/signed/${expiry}.${createHmac("sha256", KEY).update(`${expiry}\n${text}`).digest("base64url")}`;
}

async function get(url: string) {
  const response = await fetch(url);
  const body = Buffer.from(await response.arrayBuffer());
  return { status: response.status, body, text: `${body}`, url: response.url };
}

describe("in front of a media server", () => {
  const scope = suiteScope();
  const [blob, secret] = [noise(600_000, "blob"), noise(50_000, "secret")];
  const state = { isDown: false, signature: 1, node: 0 };
  let [films, server, storage, stranger, cluster] = [];

  beforeAll(async () => {
    const subtitles = join(scratchFolder(scope.defer), "b.srt");
    writeFileSync(subtitles, SUBTITLES);
    films = { a: clip({ seconds: 2, size: "160x90" }), b: subtitles.replace("srt", "mp4") };
    const inputs = ["-i", clip({ seconds: 2, size: "128x72" }), "-i", subtitles];
    execFileSync("ffmpeg", ["-v", "error", ...inputs, "-c", "copy", "-c:s", "mov_text", films.b]);
    stranger = await startWebServer(scope.defer, () => [200]);
    storage = await startWebServer(scope.defer, ({ searchParams }, { method }) =>
      method === "GET" && searchParams.get("sig") === `${state.signature}` ? [200, { ETag: '"1"' }, blob] : [403],
    );
    server = await startWebServer(scope.defer, ({ pathname, searchParams: query }) => {
      if (state.isDown) return [503];
      if (pathname === "/stream.mp4") return [200, { ETag: '"1"' }, readFileSync(films[query.get("source") ?? "a"])];
      if (pathname === "/stored.bin") return [302, { Location: `${storage.url}/blobs/1?sig=${state.signature}` }];
      if (pathname === "/open.bin") return [302, { Location: query.get("to") }];
      if (pathname === "/farm.bin")
        return [200, { ETag: `"${state.node++}"`, "Last-Modified": new Date(1e12).toUTCString() }, blob];
      if (pathname === "/sign-in") return [200, {}, Buffer.from("Who are you?")];
      if (query.get("token") === "stranger") return [302, { Location: "/sign-in" }];
      if (!query.get("token")?.startsWith("s3cret")) return [403];
      return [200, { ETag: '"1"' }, pathname === "/paid.mp4" ? readFileSync(films.a) : secret];
    });
    const flags = {
      members: 2,
      "block-size": "128KiB",
      "log-level": "debug",
      "upstream-allow": `${storage.url}/blobs`,
      "upstream-header": "X-Api-Key: k, 1, Referer: http://site/",
      "upstream-validator": "last-modified",
      "upstream-token-params": "token",
      "upstream-approval": "2s",
    };
    cluster = await startUp({}, flags, scope.defer, server.url.replace("//", "//user:password@"));
  });
  afterAll(scope.cleanUp);
  const media = (path: string, member = 0) => `${cluster.members[member].http}/media/${path}`;

  test("the query picks the film on every member, through a redirect too, and goes upstream as it came", async () => {
    const query = (source: string) => `source=${source}&path=/x//y%2F+z?`;
    for (const [source, file] of Object.entries(films))
      expect(hash((await get(media(`stream.mp4?${query(source)}&via=m9&tune=1`))).body)).toBe(hash(readFileSync(file)));
    expect(new Set(server.requests.map(({ url }) => url))).toEqual(
      new Set(["a", "b"].map((source) => `/stream.mp4?${query(source)}`)),
    );
    const visit = () => Promise.all([0, 1].map((member) => get(media(`stream.mp4?${query("b")}`, member))));
    for (const { body } of await visit()) expect(hash(body)).toBe(hash(readFileSync(films.b)));
  });

  test("HLS, DASH, RTSP and subtitles keep the query", async () => {
    const [one, two] = cluster.members;
    const viewings = await Promise.all([
      play(`${one.http}/hls/stream.mp4/index.m3u8?source=b`),
      playRtsp(`${two.rtsp}/stream.mp4?source=b`, "tcp"),
    ]);
    for (const viewing of viewings) expectSameFilm(viewing, await play(films.b));
    const manifest = await get(`${two.http}/dash/stream.mp4/index.mpd?source=b`);
    const folder = /<BaseURL>([^<]+)/.exec(manifest.text)[1];
    const segment = await get(new URL(`${folder}0.m4s`, manifest.url).href);
    expect([segment.status, segment.text]).toEqual([200, expect.stringContaining("moof")]);
    const { tracks } = JSON.parse((await get(`${one.http}/subtitles/stream.mp4/index.json?source=b`)).text);
    expect((await get(one.http + tracks[0].url)).text).toContain("Second film");
    const { results } = JSON.parse((await get(`${one.http}/api/search?q=stream`)).text);
    expect(results.map(({ http }) => http)).toContain(media("stream.mp4?source=b"));
  });

  test("a viewer cannot spell a title's inner name, or send an endless query", async () => {
    for (const path of ["stream.mp4/./%3Fsource=b", "stream.mp4%2F.%2F%3Fsource=b", `stream.mp4?${"a&".repeat(99)}`])
      expect((await ask(media(path))).status).toBe(400);
  });

  test("each token is approved once, shares the cached bytes, and shows in no search or log", async () => {
    const asked = () => server.requests.filter(({ url }) => url.startsWith("/secret.bin")).map(({ method }) => method);
    expect(hash((await get(media("secret.bin?id=1&token=s3cret1"))).body)).toBe(hash(secret));
    const before = asked().length;
    for (const member of [0, 1, 0])
      expect(hash((await get(media("secret.bin?token=s3cret2&id=1", member))).body)).toBe(hash(secret));
    expect(asked().slice(before)).toEqual(["HEAD"]);
    for (const query of ["?id=1", "?id=1&token=wrong", ""])
      expect(await get(media(`secret.bin${query}`))).toMatchObject({
        status: 403,
        text: expect.stringContaining("token"),
      });
    expect((await get(media("secret.bin?id=1&token=stranger"))).text).toBe("Who are you?");
    expectSameFilm(await play(`${cluster.members[0].http}/hls/paid.mp4/index.m3u8?token=s3cret1`), await play(films.a));
    for (const { http } of cluster.members)
      expect((await get(`${http}/api/search?q=`)).text).not.toMatch(/secret|paid/);
    expect(cluster.log).not.toContain("s3cret");
  });

  test("while the server is down, only an approval that still holds opens a title", async () => {
    await get(media("secret.bin?token=s3cret3"));
    state.isDown = true;
    try {
      expect(hash((await get(media("secret.bin?token=s3cret3", 1))).body)).toBe(hash(secret));
      expect((await get(media("secret.bin?token=s3cret4"))).status).toBe(502);
      await sleep(1500);
      expect((await get(media("secret.bin?token=s3cret3"))).status).toBe(502);
      expect(cluster.log).not.toContain("s3cret");
    } finally {
      state.isDown = false;
    }
  });

  test("a signed storage URL is reused, asked for anew when it expires, and gets no credentials", async () => {
    expect((await ask(media("stored.bin?via=m"), { range: "bytes=0-9" })).status).toBe(206);
    state.signature++;
    expect(hash((await get(media("stored.bin"))).body)).toBe(hash(blob));
    const credentials = ({ headers }) => [headers.authorization, headers["x-api-key"], headers.referer];
    expect(credentials(server.requests.at(-1))).toEqual([`Basic ${btoa("user:password")}`, "k, 1", "http://site/"]);
    expect(storage.requests.flatMap(credentials).filter(Boolean)).toEqual([]);
  });

  test("no redirect leads outside the allowed bases", async () => {
    const before = storage.requests.length;
    const paths = ["private", "blobs2/1", "blobs/../private", "blobs/..%2Fprivate"];
    for (const to of [`${stranger.url}/blobs/1`, ...paths.map((path) => `${storage.url}/${path}`)]) {
      const { status, text } = await get(media(`open.bin?to=${encodeURIComponent(to)}`));
      expect([status, text]).toEqual([502, expect.stringContaining("--upstream-allow")]);
    }
    expect([stranger.requests.length, storage.requests.length]).toEqual([0, before]);
  });

  test("a farm whose nodes disagree on ETag is read by its date", async () => {
    expect(hash((await get(media("farm.bin"))).body)).toBe(hash(blob));
  });
});

test("viewers who share a signed playlist each bring a token of their own", async () => {
  const server = await startWebServer(onTestFinished, ({ pathname, searchParams: query }) => {
    const token = query.get("token");
    const playlist = `#EXTM3U\n#EXTINF:1,\n0.ts?id=1&token=${token}\n#EXT-X-ENDLIST\n`;
    return token?.startsWith("good") ? [200, {}, Buffer.from(pathname === "/i.m3u8" ? playlist : "segment")] : [401];
  });
  const flags = { members: 1, "url-key": KEY, "upstream-token-params": "token" };
  const [member] = (await startUp({}, flags, undefined, server.url)).members;
  const base = `${member.http}${prefixFor("i.m3u8")}/media`;
  for (const token of ["good1", "good2"]) expect((await get(`${base}/i.m3u8?token=${token}`)).text).toContain(token);
  const queries = ["id=1&token=good1", "id=1&token=good2", "id=1&token=bad", "id=2&token=good1"];
  const answers = await Promise.all(queries.map((query) => get(`${base}/0.ts?${query}`)));
  expect(answers.map(({ status }) => status)).toEqual([200, 200, 403, 403]);
});

describe.each(["a folder", "a web server"])("a signed URL for a tree in %s", (kind) => {
  const scope = suiteScope();
  let [film, members] = [];
  const signed = (text: string, member = 0) => `${members[member].http}${prefixFor(text)}/media`;

  beforeAll(async () => {
    const folder = scratchFolder(scope.defer);
    film = clip({ seconds: 2, size: "160x90" });
    for (const name of ["one", "two", "dash"]) mkdirSync(join(folder, name));
    writeFileSync(join(folder, "shared.key"), noise(16));
    writeFileSync(join(folder, "info"), "../shared.key?k=1\nshared.key\n");
    const pack = (options: string) =>
      execFileSync("ffmpeg", ["-v", "error", "-i", film, "-c", "copy", ...options.split(" ")], { cwd: folder });
    for (const name of ["one", "two"])
      pack(`-hls_time 1 -hls_playlist_type vod -hls_key_info_file info -master_pl_name top.m3u8 ${name}/v.m3u8`);
    pack("-seg_duration 1 dash/top.mpd");
    const server = await startWebServer(scope.defer, ({ pathname }) =>
      existsSync(folder + pathname) ? [200, {}, readFileSync(folder + pathname)] : [404],
    );
    await sleep(kind === "a folder" ? 600 : 0);
    ({ members } = await startUp(
      {},
      { members: 2, "url-key": KEY },
      scope.defer,
      kind === "a folder" ? folder : server.url,
    ));
  });
  afterAll(scope.cleanUp);

  test("opens all that its playlists name, a shared key too, and nothing else", async () => {
    const { video } = await play(`${signed("one/top.m3u8")}/one/top.m3u8`, ["-allowed_extensions", "ALL"]);
    expect(video.map((frame) => frame.hash)).toEqual((await play(film)).video.map((frame) => frame.hash));
    const statuses = async (top: string, ...paths: string[]) => {
      const found = [];
      for (const path of paths) found.push((await get(`${signed(top, 1)}/${path}`)).status);
      return found;
    };
    expect(await statuses("one/top.m3u8", "one/v1.ts", "shared.key?k=1", "two/v0.ts", "info")).toEqual([
      200, 200, 403, 403,
    ]);
    expect(await statuses("two/top.m3u8", "two/top.m3u8", "shared.key?k=1")).toEqual([200, 200]);
    expect(await statuses("dash/top.mpd", "dash/top.mpd", "dash/chunk-stream0-00001.m4s", "one/v0.ts")).toEqual([
      200, 200, 403,
    ]);
  });

  test("covers the query, where that is part of the title", async () => {
    const printed = execFileSync(process.execPath, [
      COVEY,
      "sign",
      "info",
      "--query",
      "id=1",
      "--url-key",
      KEY,
      "--json",
    ]);
    const url = members[0].http + JSON.parse(`${printed}`).http;
    const urls = [url, url.replace("id=1", "id=2"), `${url}&id=2`, `${signed("info")}/info?id=1`];
    const statuses = await Promise.all(urls.map(async (each) => (await get(each)).status));
    expect(statuses).toEqual(kind === "a folder" ? [403, 403, 403, 200] : [200, 403, 403, 403]);
  });
});
