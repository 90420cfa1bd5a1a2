import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { nameOf } from "@covey/library";
import { WireMeter } from "@covey/net";
import { createLog } from "@covey/runtime";
import { expect, onTestFinished, test, vi } from "vitest";
import { readWhole } from "../source.ts";
import { WebServer } from "./web-server.ts";
import { WebSource } from "./web-source.ts";

const film = randomBytes(8 * 1024 * 1024);
const sendAll = ({ response, body }) => response.end(body);

/** A source on a server that hands each GET to `send`, with the headers of the range set but not sent. */
async function open(send = sendAll, upstreamTimeout = 10_000) {
  const gets = [];
  const server = createServer((request, response) => {
    response.setHeader("Accept-Ranges", "bytes");
    if (request.method === "HEAD") return response.writeHead(200, { "Content-Length": film.length }).end();
    const [start, last] = request.headers.range.match(/\d+/g).map(Number);
    gets.push({ path: request.url, start, socket: request.socket });
    response.statusCode = 206;
    response.setHeader("Content-Range", `bytes ${start}-${last}/${film.length}`);
    return send({ request, response, body: film.subarray(start, last + 1) });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const meter = new WireMeter();
  const base = new URL(`http://127.0.0.1:${server.address().port}/`);
  const dataDir = mkdtempSync(join(tmpdir(), "covey-web-"));
  const source = new WebSource(base, { rescan: 60_000, upstreamTimeout, dataDir }, meter, createLog("silent"));
  onTestFinished(async () => {
    await source.close();
    rmSync(dataDir, { recursive: true });
    server.close().closeAllConnections();
  });
  const read = async (path, start, end) => readWhole(source, (await source.lookUp(path)).title, start, end);
  return { source, dataDir, server, gets, meter, read };
}

test("a range that is cut again and again resumes where it was", async () => {
  const { gets, read } = await open(({ response, body }) =>
    response.write(body.subarray(0, 1000), () => setTimeout(() => response.destroy(), 20)),
  );
  expect(await read("a.bin", film.length - 6000, film.length)).toEqual(film.subarray(-6000));
  expect(gets.map(({ start }) => film.length - start)).toEqual([6000, 5000, 4000, 3000, 2000, 1000]);
});

test("a request that gets no answer while other bytes arrive is not given up", async () => {
  let ignored = 0;
  const { read } = await open(({ request, response, body }) => {
    if (request.url === "/crowded.bin") return ignored++ < 3 || response.end(body);
    let at = 0;
    const drip = setInterval(
      () => (ignored > 3 ? response.end(body.subarray(at)) : response.write(body.subarray(at, ++at))),
      20,
    );
    return response.once("finish", () => clearInterval(drip));
  }, 300);
  const reads = ["crowded.bin", "dripping.bin"].map((path) => read(path, film.length - 5000, film.length));
  expect(await Promise.all(reads)).toEqual([film.subarray(-5000), film.subarray(-5000)]);
});

test("a request outlives the death of every kept connection", async () => {
  const dead = new Set();
  const { server, read } = await open((call) =>
    dead.has(call.request.socket) ? call.request.socket.resetAndDestroy() : sendAll(call),
  );
  const sockets = [];
  server.on("connection", (socket) => sockets.push(socket));
  await read("a.bin", 0, 1_000_000);
  for (const socket of sockets) dead.add(socket);
  expect(await read("a.bin", film.length - 10, film.length)).toEqual(film.subarray(-10));
});

test("a server that offers ranges and then ignores them still gives the right bytes", async () => {
  const { gets, read } = await open(({ response }) => {
    response.removeHeader("Content-Range");
    response.writeHead(200, { "Content-Length": film.length }).end(film);
  });
  for (const path of ["a.bin", "b.bin"]) {
    const parts = await Promise.all([0, 1e6, 5e6].map((start) => read(path, start, start + 1e6)));
    expect(Buffer.concat(parts).equals(Buffer.concat([film.subarray(0, 2e6), film.subarray(5e6, 6e6)]))).toBe(true);
  }
  expect(gets.filter(({ path }) => path === "/b.bin")).toHaveLength(1);
});

test("a whole download is kept in the data folder, and fails with the cause if it can be kept nowhere", async () => {
  const sendWhole = ({ response }) => {
    response.removeHeader("Content-Range");
    response.writeHead(200, { "Content-Length": film.length }).end(film);
  };
  const [good, bad] = [await open(sendWhole), await open(sendWhole)];
  writeFileSync(join(bad.dataDir, "spool"), "");
  vi.stubEnv("TMPDIR", join(bad.dataDir, "spool"));
  onTestFinished(() => void vi.unstubAllEnvs());
  expect(await good.read("a.bin", 10, 20)).toEqual(film.subarray(10, 20));
  expect(readdirSync(good.dataDir)).toEqual(["spool"]);
  await expect(bad.read("a.bin", 10, 20)).rejects.toThrow("--data-dir");
});

test("a credential that is refused is not reported as a missing title", async () => {
  const server = createServer((_, response) => response.writeHead(403).end());
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  for (const [user, failure, message] of [
    ["ada:wrong@", "refused", "credentials"],
    ["", "not-found", "no title"],
  ]) {
    const base = new URL(`http://${user}127.0.0.1:${server.address().port}/`);
    const source = new WebSource(
      base,
      { upstreamTimeout: 10_000, dataDir: "unused" },
      new WireMeter(),
      createLog("silent"),
    );
    onTestFinished(() => source.close());
    await expect(source.lookUp("a.bin")).rejects.toMatchObject({ failure, message: expect.stringContaining(message) });
  }
});

test("titles that are made by queries are bounded in number", async () => {
  const { source } = await open();
  const headers = { "content-length": "1" };
  const ask = vi.spyOn(WebServer.prototype, "ask");
  onTestFinished(() => ask.mockRestore());
  ask.mockResolvedValue({ status: 200, headers, body: { dump: async () => {} } });
  for (let id = 0; id < 20_100; id++) await source.lookUp(nameOf({ file: "a.bin", query: `id=${id}` }));
  expect(source.catalogue.size).toBe(20_000);
});

test("connections are used again, and all that crosses them is counted", async () => {
  const { gets, meter, read } = await open();
  expect((await read("a.bin", 0, film.length)).equals(film)).toBe(true);
  expect(new Set(gets.map(({ socket }) => socket)).size).toBeLessThan(gets.length);
  const { received, sent } = meter.totals;
  expect(received).toBeGreaterThan(film.length + 100 * gets.length);
  expect(received).toBeLessThan(1.1 * film.length);
  expect(sent).toBeGreaterThan(100 * gets.length);
});
