import { once } from "node:events";
import { renameSync, symlinkSync, utimesSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { startUp, suiteScope } from "./support/cluster.ts";
import { metric } from "./support/covey.ts";
import { clip } from "./support/ffmpeg.ts";
import { ask, hash, hlsUrl, mediaUrl, noise, sendRaw, watch } from "./support/http.ts";
import { withoutKoffi } from "./support/without-koffi.ts";

const BLOCK = 64 * 1024;
const film = noise(10 * BLOCK + 123);
describe.each(["the member's own sockets", "node:http"])("over %s", (way) => {
  const scope = suiteScope();
  let cluster: Awaited<ReturnType<typeof startUp>>;
  const get = (headers = {}, path = "film.mp4", method = "GET") =>
    ask(mediaUrl(cluster.members[0], path), headers, method);

  beforeAll(async () => {
    const files = {
      "film.mp4": film,
      // Bytes of its own, or they would be taken from the film that is here already.
      "cold.mp4": noise(film.length, "cold"),
      "clip.mp4": clip({ seconds: 2 }),
      "empty.txt": Buffer.alloc(0),
      "a b/é+#%.MOV": film,
      ".secret": film,
    };
    cluster = await startUp(files, { members: 1, "block-size": "64KiB" }, scope.defer);
    if (way !== "node:http") return;
    await cluster.process.stop();
    cluster.process.script = withoutKoffi(join(cluster.folder, "portable"));
    await cluster.process.start();
  });
  afterAll(scope.cleanUp);

  describe("ranges", () => {
    const size = film.length;
    test.each([
      ["bytes=0-1", 0, 2],
      ["bytes=0-", 0, size],
      [`bytes=${BLOCK - 1}-${BLOCK}`, BLOCK - 1, BLOCK + 1],
      ["bytes=-500", size - 500, size],
      ["bytes=-99999999", 0, size],
      ["bytes=1000-99999999999999999999", 1000, size],
      [`BYTES=${size - 1}-, ${size}-`, size - 1, size],
      ["bytes=0-99,50-199", 0, 200],
    ])("%s", async (range, start, end) => {
      const { status, headers, body } = await get({ range });
      expect([status, headers["content-range"]]).toEqual([206, `bytes ${start}-${end - 1}/${size}`]);
      expect(hash(body)).toBe(hash(film.subarray(start, end)));
    });

    test.each([`bytes=${size}-`, "bytes=-0", "bytes=9-5"])("%s cannot be satisfied", async (range) => {
      expect(await get({ range })).toMatchObject({ status: 416, headers: { "content-range": `bytes */${size}` } });
    });

    test.each(["frames=1-2", "bytes=a-b", "bytes="])("%s is ignored", async (range) => {
      expect((await get({ range })).status).toBe(200);
    });

    test("several come as a multipart body", async () => {
      const { status, headers, body } = await get({ range: "bytes=-3,70000-70004" });
      const boundary = headers["content-type"]?.split("boundary=")[1];
      const part = (start: number, end: number) =>
        `\r\n--${boundary}\r\nContent-Type: video/mp4\r\nContent-Range: bytes ${start}-${end - 1}/${size}\r\n\r\n${film.toString("latin1", start, end)}`;
      expect(status).toBe(206);
      expect(body.toString("latin1")).toBe(`${part(size - 3, size)}${part(70000, 70005)}\r\n--${boundary}--\r\n`);
    });

    test("only the blocks touched are fetched, and Cache-Status says what was here", async () => {
      const before = await cluster.originSent();
      expect((await get({}, "cold.mp4", "HEAD")).headers["content-length"]).toBe(`${size}`);
      expect((await get({ range: "bytes=0-1" }, "cold.mp4")).headers["cache-status"]).toBe("covey-m1; fwd=miss");
      await expect
        .poll(async () => (await get({ range: "bytes=5-6" }, "cold.mp4")).headers["cache-status"])
        .toBe("covey-m1; hit");
      expect((await get({ range: `bytes=5-${BLOCK}` }, "cold.mp4")).headers["cache-status"]).toBe(
        "covey-m1; fwd=partial",
      );
      await expect.poll(() => cluster.originSent()).toBe(before + 2 * BLOCK);
    });
  });

  test("conditional requests", async () => {
    const { etag = "", "last-modified": modified = "" } = (await get({}, "film.mp4", "HEAD")).headers;
    const past = "Sun, 06 Nov 1994 08:49:37 GMT";
    const range = "bytes=0-1";
    const cases: [object, number][] = [
      [{ "if-none-match": `"x", W/${etag}` }, 304],
      [{ "if-none-match": '"x"', "if-modified-since": modified }, 200],
      [{ "if-modified-since": modified }, 304],
      [{ "if-modified-since": past }, 200],
      [{ "if-modified-since": "9999" }, 200],
      [{ "if-match": etag }, 200],
      [{ "if-match": `W/${etag}` }, 412],
      [{ "if-unmodified-since": past }, 412],
      [{ "if-range": etag, range }, 206],
      [{ "if-range": modified, range }, 206],
      [{ "if-range": `W/${etag}`, range }, 200],
      [{ "if-range": past, range }, 200],
    ];
    for (const [headers, status] of cases) expect([headers, (await get(headers)).status]).toEqual([headers, status]);
  });

  test("odd names and empty files are served", async () => {
    expect(hash(await watch(cluster.members[0], "a b/é+#%.MOV"))).toBe(hash(film));
    expect(await get({}, "empty.txt")).toMatchObject({
      status: 200,
      body: Buffer.alloc(0),
      headers: { "content-length": "0", etag: expect.any(String), "cache-status": "covey-m1; hit" },
    });
  });

  test("a file dated in the future can be asked for by the date that it is given", async () => {
    const future = new Date(Date.now() + 86_400_000);
    writeFileSync(join(cluster.folder, "future"), film);
    utimesSync(join(cluster.folder, "future"), future, future);
    renameSync(join(cluster.folder, "future"), join(cluster.library, "future.bin"));
    await watch(cluster.members[0], "future.bin");
    const date = `${(await get({}, "future.bin")).headers["last-modified"]}`;

    expect(Date.parse(date)).toBeLessThanOrEqual(Date.now());
    expect((await get({ "if-unmodified-since": date }, "future.bin")).status).toBe(200);
    expect(await get({ "if-modified-since": date }, "future.bin")).toMatchObject({
      status: 304,
      headers: { "cache-status": "covey-m1; hit" },
    });
  });

  test("pipelined requests are answered in order", async () => {
    cluster.put("text.txt", Buffer.from("0123456789".repeat(20_000)));
    await watch(cluster.members[0], "text.txt");
    const request = (range: string, more = "") =>
      `GET /media/text.txt HTTP/1.1\r\nHost: x\r\nRange: bytes=${range}\r\n${more}\r\n`;
    const replies = await sendRaw(
      cluster.members[0].http,
      request("0-") + request("5-100004") + request("-3", "Connection: close\r\n"),
    );
    const bodies = replies.split(/HTTP\/1\.1 206.*?\r\n\r\n/s).slice(1);
    expect(bodies).toEqual(["0123456789".repeat(20_000), "5678901234".repeat(10_000), "789"]);
  });

  describe("bad input", () => {
    test.each([
      ["/media/none.mp4", 404],
      ["/media/", 404],
      ["/media/a%20b", 404],
      ["/media/.secret", 404],
      ["/media//etc/passwd", 404],
      ["/media/../library/film.mp4", 400],
      ["/media/%2e%2e/library/film.mp4", 400],
      ["/media/a%20b/..%2F..%2Flibrary%2Ffilm.mp4", 400],
      ["/media/..%5Clibrary%5Cfilm.mp4", 400],
      ["/media/film.mp4%00", 400],
      ["/media/%ff", 400],
    ])("%s is %i", async (path, status) => {
      expect(await ask(cluster.members[0].http + path)).toMatchObject({
        status,
        headers: { "access-control-allow-origin": "*" },
      });
    });

    test("a link works inside the library, and is refused and reported when it leads out", async () => {
      writeFileSync(join(cluster.folder, "private.mp4"), "private");
      symlinkSync(join(cluster.folder, "private.mp4"), join(cluster.library, "leak.mp4"));
      symlinkSync(cluster.folder, join(cluster.library, "up"));
      symlinkSync("film.mp4", join(cluster.library, "alias.mp4"));

      expect((await get({}, "leak.mp4")).status).toBe(404);
      expect((await get({}, "up/private.mp4")).status).toBe(404);
      expect(hash((await get({}, "alias.mp4")).body)).toBe(hash(film));
      await expect.poll(() => cluster.log).toMatch(/leak\.mp4.*leads out of the library/);
    });

    test("a malformed request is 400, and another method 405", async () => {
      expect(await sendRaw(cluster.members[0].http, "GET /media/film.mp4 HTTP/1.1\r\nno colon\r\n\r\n")).toMatch(
        /^HTTP\/1\.1 400/,
      );
      expect((await get({}, "film.mp4", "DELETE")).status).toBe(405);
    });
  });

  test("a connection may mix plain requests with others, whole or in pieces", async () => {
    const socket = connect({ port: Number(new URL(cluster.members[0].http).port), host: "127.0.0.1", noDelay: true });
    let heard = "";
    socket.on("data", (bytes) => (heard += bytes.toString("latin1")));
    const request = (i, more = "") =>
      `GET /media/film.mp4 HTTP/1.1\r\nHost: a\r\nRange: bytes=${i}-${i}\r\n${more}\r\n`;
    const ranges = () => Array.from(heard.matchAll(/Content-Range: bytes (\d)/g), ([, i]) => Number(i));
    // The body looks like a request, and must not be answered.
    const withBody = request(3, `Content-Length: ${request(9).length}\r\n`);
    const sends = [request(1), request(2), withBody.slice(0, 20), withBody.slice(20) + request(9), request(4)];
    for (const [i, text] of sends.entries()) {
      socket.write(text);
      await expect.poll(() => ranges().length, { interval: 5 }).toBe([1, 2, 2, 3, 4][i]);
    }
    socket.write(request(5, "Connection: close\r\n"));
    await once(socket, "close");
    expect(ranges()).toEqual([1, 2, 3, 4, 5]);
  });

  test("a segment is the same, and counts the same, however often it is asked for", async () => {
    const [member] = cluster.members;
    const tracks = (await ask(hlsUrl(member, "clip.mp4"))).body.toString().match(/v-[\w-]+\/\d+\//g);
    expect(tracks).toHaveLength(2);
    const served = () => metric(member, "covey_served_bytes_total");
    for (const track of tracks) {
      const outcomes = new Set();
      for (let i = 0; i < 8; i++) {
        const before = await served();
        const { status, body } = await ask(`${member.http}/hls/clip.mp4/${track}0.m4s`);
        outcomes.add(`${status} ${hash(body)} ${(await served()) - before}`);
      }
      expect([...outcomes]).toEqual([expect.stringMatching(/^200 \w+ [1-9]/)]);
    }
  });
});
