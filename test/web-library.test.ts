import { once } from "node:events";
import { copyFileSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { startUp, suiteScope } from "./support/cluster.ts";
import { clip, expectSameFilm, play, playRtsp } from "./support/ffmpeg.ts";
import { ask, hash, hlsUrl, mediaUrl, noise, rtspUrl, watch } from "./support/http.ts";
import { startNginx } from "./support/nginx.ts";
import { scratchFolder } from "./support/scratch.ts";

test("a title watched over all three protocols leaves nginx once, and plays on after nginx has gone", async () => {
  const [folder, file, path] = [scratchFolder(), clip({ size: "640x480" }), "é +#%.mp4"];
  copyFileSync(file, join(folder, path));
  const nginx = await startNginx(`location /base/ { alias ${folder}/; }`);
  onTestFinished(nginx.stop);
  const cluster = await startUp({}, { "block-size": "128KiB", rescan: "100ms" }, undefined, `${nginx.url}/base`);
  const [a, b, c] = cluster.members;

  const viewings = await Promise.all([
    playRtsp(rtspUrl(a, path), "tcp"),
    play(hlsUrl(b, path)),
    play(mediaUrl(c, path)),
  ]);
  for (const viewing of viewings) expectSameFilm(viewing, await play(file));
  expect(nginx.sentBytes()).toBe(readFileSync(file).length);
  expect((await ask(mediaUrl(a, "none.mp4"))).status).toBe(404);

  await nginx.stop();
  await cluster.process.stop();
  await cluster.process.start();
  expect(hash(await watch(cluster.members[0], path))).toBe(hash(readFileSync(file)));
  expect((await ask(mediaUrl(cluster.members[0], "none.mp4"))).status).toBe(502);
});

describe("a server that", () => {
  const film = noise(400_000);
  const handlers = new Map();
  const requests: string[] = [];
  const server = createServer((request, response) => {
    requests.push(`${request.method} ${request.url}`);
    const [, start = 0, last = film.length - 1] = /(\d+)-(\d+)/.exec(request.headers.range ?? "")?.map(Number) ?? [];
    const send = (status: number, body: Buffer, headers = {}) =>
      response.writeHead(status, { "Content-Length": body.length, ...headers }).end(body);
    const sendPart = (from = start, to = last, file = film, headers = {}) =>
      request.headers.range
        ? send(206, file.subarray(from, to + 1), {
            "Content-Range": `bytes ${from}-${Math.min(to, file.length - 1)}/${file.length}`,
            ...headers,
          })
        : send(200, file, headers);
    const handler = handlers.get(request.url) ?? (() => send(404, Buffer.alloc(0)));
    handler({ request, response, start, last, send, sendPart, isHead: request.method === "HEAD" });
  });
  const scope = suiteScope();
  let member;

  beforeAll(async () => {
    await once(server.listen(0, "127.0.0.1"), "listening");
    scope.defer(() => server.close().closeAllConnections());
    const flags = { members: 1, "block-size": "128KiB", "upstream-timeout": "1s" };
    [member] = (await startUp({}, flags, scope.defer, `http://127.0.0.1:${server.address().port}/base/`)).members;
  });
  afterAll(scope.cleanUp);

  /** Serves a new path with the handler, and returns the member's URL for it. */
  function serve(handler, extension = "bin") {
    const path = `${handlers.size}.${extension}`;
    handlers.set(`/base/${path}`, handler);
    return mediaUrl(member, path);
  }
  const getsOf = (url: string) => requests.filter((line) => line === `GET /base/${url.split("/").at(-1)}`).length;
  const failingOnce = (fail) => {
    let hasFailed = false;
    return (call) => {
      if (call.isHead || hasFailed) return call.sendPart();
      hasFailed = true;
      fail(call);
    };
  };

  test.each([
    ["refuses HEAD", ({ isHead, send, sendPart }) => (isHead ? send(405, Buffer.alloc(0)) : sendPart())],
    ["sends less than was asked", ({ start, last, sendPart }) => sendPart(start, Math.min(last, start + 49_999))],
    ["starts early", ({ start, last, sendPart }) => sendPart(Math.max(0, start - 999), last)],
    [
      "says 200 with a Content-Range",
      ({ start, last, send }) =>
        send(200, film.subarray(start, last + 1), { "Content-Range": `bytes ${start}-${last}/${film.length}` }),
    ],
    ["fails once", failingOnce(({ send }) => send(503, Buffer.alloc(0)))],
    ["hangs once", failingOnce(() => {})],
    [
      "breaks off once",
      failingOnce(({ response, start, last }) => {
        response.writeHead(206, { "Content-Range": `bytes ${start}-${last}/${film.length}` });
        response.write(film.subarray(start, start + 1000), () => response.destroy());
      }),
    ],
    [
      "redirects within its base",
      ({ response, request }) => response.writeHead(302, { Location: request.url.replace(/\d+\.bin/, "0.bin") }).end(),
    ],
  ])("%s still gives the right bytes", async (_, handler) => {
    handlers.set("/base/0.bin", handlers.get("/base/0.bin") ?? (({ sendPart }) => sendPart()));
    expect(hash((await ask(serve(handler))).body)).toBe(hash(film));
  });

  test.each([
    ["sends later bytes", ({ start, last, sendPart }) => sendPart(start + 1, last), "other bytes"],
    ["labels a part as the whole", ({ start, last, send }) => send(200, film.subarray(start, last + 1)), "disagrees"],
    [
      "does so with no length",
      ({ isHead, sendPart, response, start, last }) =>
        isHead ? sendPart() : response.writeHead(200).end(film.subarray(start, last + 1)),
      "as the whole",
    ],
    [
      "compresses unasked",
      ({ sendPart }) => sendPart(undefined, undefined, film, { "Content-Encoding": "gzip" }),
      "compresses",
    ],
    [
      "redirects out of its base",
      ({ response }) => response.writeHead(302, { Location: "/base/../private" }).end(),
      "outside",
    ],
    ["wants a password", ({ send }) => send(401, Buffer.alloc(0)), "credentials"],
    ["always fails", ({ send }) => send(500, Buffer.alloc(0)), "answers 500"],
  ])("%s is refused with the cause, and nothing is stored", async (_, handler, cause) => {
    const url = serve(handler);
    const { status, body } = await ask(url, { range: "bytes=0-9" });
    expect([status, `${body}`]).toEqual([502, expect.stringContaining(cause)]);
    expect(getsOf(url)).toBeLessThanOrEqual(3);
    expect(requests.filter((line) => !line.includes(" /base/"))).toEqual([]);

    handlers.set(`/base/${url.split("/").at(-1)}`, ({ sendPart }) => sendPart());
    expect(hash((await ask(url)).body)).toBe(hash(film));
  });

  test("ignores Range is downloaded once for all readers", async () => {
    const url = serve(({ send }) => send(200, film));
    const starts = [0, 150_000, 390_000];
    const parts = await Promise.all(starts.map((start) => ask(url, { range: `bytes=${start}-` })));
    expect(parts.map(({ body }) => hash(body))).toEqual(starts.map((start) => hash(film.subarray(start))));
    expect(getsOf(url)).toBe(1);
  });

  test.each([
    ["ETag", '"1"', '"2"', film.length],
    ["Last-Modified", new Date(1e12).toUTCString(), new Date(1.1e12).toUTCString(), film.length],
    ["X-No-Validator", "1", "2", film.length + 1],
  ])(
    "replaces a fresh, half-cached file, with %s, never has its versions mixed",
    async (name, before, after, length) => {
      let [file, value] = [film, before];
      const url = serve(({ sendPart }) =>
        sendPart(undefined, undefined, file, { [name]: value, "Cache-Control": "max-age=3600" }),
      );
      await ask(url, { range: "bytes=0-9" });
      [file, value] = [noise(length, "new"), after];

      const first = await ask(url).then(
        ({ body }) => hash(body),
        () => "cut off",
      );
      expect(["cut off", hash(file)]).toContain(first);
      await expect.poll(async () => hash((await ask(url)).body)).toBe(hash(file));
    },
  );

  test.each([
    ["max-age=3600", "old", 200],
    ["max-age=0", "new", 200],
    ["max-age=0, stale-if-error=3600", "new", 200],
    ["max-age=0, stale-if-error=0", "new", 502],
    ["max-age=0, must-revalidate", "new", 502],
    ["no-cache", "new", 502],
    ["no-store", "new", 502],
  ])(
    "says %s has its %s version served after a change, and %i while it is down",
    async (control, expected, statusWhenDown) => {
      let state = "old";
      const url = serve(({ send }) =>
        send(state === "down" ? 503 : 200, Buffer.from(state), { ETag: `"${state}"`, "Cache-Control": control }),
      );
      await ask(url);
      state = "new";
      expect(`${(await ask(url)).body}`).toBe(expected);
      state = "down";
      expect((await ask(url)).status).toBe(statusWhenDown);
    },
  );

  test("allows stale-while-revalidate, or hangs, is not waited for", async () => {
    for (const control of ["max-age=0, stale-while-revalidate=3600", "max-age=0"]) {
      let state = "old";
      const url = serve(({ send }) => {
        if (state !== "new") send(200, Buffer.from(state), { ETag: `"${state}"`, "Cache-Control": control });
      });
      await ask(url);
      state = "new";
      expect(`${(await ask(url)).body}`).toBe("old");
      state = "newer";
      await expect.poll(async () => `${(await ask(url)).body}`, { timeout: 5000 }).toBe("newer");
    }
  });

  test("has nodes that disagree on ETag is refused with the setting that helps", async () => {
    const url = serve(({ sendPart, isHead }) => sendPart(undefined, undefined, film, { ETag: `"${isHead}"` }));
    expect(`${(await ask(url)).body}`).toContain("--upstream-validator");
  });

  test("has a live playlist is asked each time, whatever it says of freshness", async () => {
    let segment = 0;
    const url = serve(
      ({ send }) =>
        send(200, Buffer.from(`#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:2,\n${++segment}.ts\n`), {
          "Cache-Control": "max-age=60",
        }),
      "m3u8",
    );
    for (const expected of ["1.ts", "2.ts", "3.ts"]) expect(`${(await ask(url)).body}`).toContain(expected);
  });
});
