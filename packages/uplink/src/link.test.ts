import { randomBytes } from "node:crypto";
import { addLibraryService, LibraryClient, LibraryError, withRanges } from "@covey/library";
import { serveGrpc, WireMeter } from "@covey/net";
import { flatDeadline } from "@covey/policy";
import { Delivery, FeedState, ReadRangeRequest } from "@covey/proto";
import { pause } from "@covey/runtime";
import fc from "fast-check";
import { describe, expect, onTestFinished, test } from "vitest";
import { decodeDeadline, encodeDeadline } from "./deadlines.ts";
import { FeedSocket } from "./feed/feed-socket.ts";
import { openReceipt, RECEIPT_PACKETS, sealReceipt } from "./feed/receipts.ts";
import { LinkClient } from "./receive/link-client.ts";
import { LinkServer } from "./send/link-server.ts";
import { RangeSender } from "./send/range-sender.ts";
import { Sites } from "./send/sites.ts";

const film = randomBytes(1_000_000);
const index = randomBytes(200_000);
const log = { info() {}, warn() {} };
const library = {
  async *readRange({ path, start, end }) {
    if (path === "gone") throw new LibraryError("not-found", "it has gone");
    for (let at = start; at < end; at += 50_000)
      yield { data: film.subarray(at, Math.min(end, at + 50_000)), uplinkBytes: 0 };
  },
  readIndex: async () => index,
};

/** Both ends on loopback. `way` is how the bytes come; an upstream of the first release knows only ReadRange. */
async function startLink(way, cap?) {
  const state = { sent: 0, sockets: [], isFed: false };
  const sites = new Sites({ library, cap: () => cap, count: (bytes) => (state.sent += bytes) });
  const feedSocket = new FeedSocket("127.0.0.1", new WireMeter());
  const links = Object.assign(new LinkServer(sites, log, feedSocket), { tune: () => 3 });
  const server = await serveGrpc(
    { host: "127.0.0.1", port: 0, flag: "--grpc-port" },
    (grpc, socketOf) => {
      addLibraryService(grpc, library, new RangeSender(sites));
      if (way !== "ReadRange") links.addTo(grpc, socketOf);
    },
    (socket) => state.sockets.push(socket),
  );
  await feedSocket.listen(server.port);
  const address = `127.0.0.1:${server.port}`;
  const feed = way === "packets" ? { count() {}, onNews: (news) => (state.isFed = news === FeedState.UP) } : undefined;
  const upstream = new LibraryClient(address, 20_000);
  const client = new LinkClient({ address, silenceMs: 20_000, meter: new WireMeter(), feed }, upstream);
  onTestFinished(() => [client, upstream, server, feedSocket].map((part) => part.close()));
  await client.open();
  if (feed) await expect.poll(() => state.isFed).toBe(true);

  function fetch(ranges, deadline = flatDeadline("download"), { path = "film", site = "here" } = {}) {
    const stop = new AbortController();
    const got = { deadline, bytes: 0, positions: [], stop, done: undefined };
    got.done = client.fetch({
      request: withRanges(ReadRangeRequest.create({ path, delivery: Delivery.create({ site }) }), ranges),
      deadline: () => got.deadline,
      put(position, bytes) {
        if (!bytes.equals(film.subarray(position, position + bytes.length))) throw new Error("wrong bytes");
        got.bytes += bytes.length;
        got.positions.push(position);
      },
      signal: stop.signal,
    });
    got.done.catch(() => {});
    return got;
  }
  return { client, state, fetch };
}

const WHOLE = [{ start: 0, end: film.length }];

describe.each(["TCP", "packets", "ReadRange"])("by %s", (way) => {
  test("each byte of any ranges comes once, and so do an index and a failure's kind", async () => {
    const { client, fetch } = await startLink(way);
    const range = fc.tuple(fc.nat(20_000), fc.nat(5000)).map(([start, length]) => ({ start, end: start + length }));
    await fc.assert(
      fc.asyncProperty(fc.array(range, { minLength: 1 }), fc.nat(25_000), async (ranges, from) => {
        const got = fetch(ranges, { ...flatDeadline("play"), from });
        await got.done;
        const wanted = new Set(
          ranges.flatMap(({ start, end }) => Array.from({ length: end - start }, (_, i) => start + i)),
        );
        expect(got.bytes).toBe(wanted.size);
      }),
      { numRuns: 15 },
    );
    const asked = { request: ReadRangeRequest.create({ delivery: {} }), deadline: () => flatDeadline("play") };
    expect(index.equals(await client.fetchIndex({ ...asked, signal: new AbortController().signal }))).toBe(true);
    await expect(fetch(WHOLE, undefined, { path: "gone" }).done).rejects.toMatchObject({ failure: "not-found" });
  });

  test("a viewer overtakes a download, and starts at its own byte", async () => {
    const { fetch } = await startLink(way, 500_000);
    const download = fetch(WHOLE, flatDeadline("download", 0, 1));
    await expect.poll(() => download.bytes, { interval: 5 }).toBeGreaterThan(0);
    const viewer = fetch([{ start: 0, end: 200_000 }], { ...flatDeadline("play", 0, 2), from: 50_000 });
    await expect.poll(() => viewer.bytes, { interval: 5 }).toBeGreaterThan(0);
    const before = download.bytes;
    await expect.poll(() => viewer.bytes, { interval: 5 }).toBeGreaterThan(120_000);
    expect(Math.min(...viewer.positions.slice(0, 20))).toBe(50_000);
    expect(download.bytes - before).toBeLessThan(viewer.bytes / 2);
  });

  test("a fetch follows a seek, stops while it is paused, and ends when it is cancelled", async () => {
    const { fetch, state } = await startLink(way, 200_000);
    const got = fetch(WHOLE);
    await expect.poll(() => got.bytes, { interval: 5 }).toBeGreaterThan(0);
    got.deadline = { ...flatDeadline("play"), from: 900_000 };
    await expect.poll(() => got.positions).toContain(900_000);
    expect(got.bytes).toBeLessThan(800_000);

    const isQuiet = async () => {
      const before = state.sent;
      await pause(200);
      return state.sent === before;
    };
    got.deadline = flatDeadline("paused");
    await expect.poll(isQuiet).toBe(true);
    const paused = got.bytes;
    got.deadline = flatDeadline("fill");
    await expect.poll(() => got.bytes).toBeGreaterThan(paused);
    got.stop.abort();
    await expect(got.done).rejects.toThrow();
    await expect.poll(isQuiet).toBe(true);
    expect(state.sent).toBeLessThan(film.length);
  });
});

test("a fetch that is cut resumes where it was, as often as it gets further", async () => {
  const { fetch, state } = await startLink("TCP", 1_000_000);
  const got = fetch(WHOLE);
  for (const bytes of [200_000, 400_000, 600_000]) {
    await expect.poll(() => got.bytes, { interval: 5 }).toBeGreaterThan(bytes);
    for (const socket of state.sockets.splice(0)) socket.destroy();
  }
  await got.done;
  expect(got.bytes).toBe(film.length);
  expect(state.sent).toBeLessThan(1.5 * film.length);
});

test("a site that calls everything overdue takes nothing from another", async () => {
  const { fetch } = await startLink("ReadRange", 500_000);
  const greedy = fetch(WHOLE, flatDeadline("play", -1e15), { site: "greedy" });
  await fetch([{ start: 0, end: 200_000 }], flatDeadline("fill"), { site: "modest" }).done;
  expect(greedy.bytes).toBeLessThan(film.length);
});

test("any deadline crosses as a finite one", () => {
  fc.assert(
    fc.property(fc.double(), (dueMs) => {
      expect(Math.abs(decodeDeadline(encodeDeadline(flatDeadline("play", dueMs), 0), 0).dueMs)).toBeLessThan(2 ** 31);
    }),
  );
});

test("a receipt names exactly the packets that came, and opens only unchanged", () => {
  const key = Buffer.alloc(16, 1);
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 2 ** 40 }),
      fc.uniqueArray(fc.nat(300)),
      fc.nat(71),
      (highestSerial, backs, at) => {
        const has = (serial) => backs.includes(highestSerial - serial);
        const sealed = sealReceipt(key, { ssrc: 7, serial: 1, highestSerial, queueMs: 1e9, isBusy: true, has });
        const receipt = openReceipt(key, sealed);
        expect(receipt).toMatchObject({ ssrc: 7, highestSerial, queueMs: 65_535, isBusy: true });
        const serials = Array.from(
          { length: Math.min(highestSerial, RECEIPT_PACKETS) },
          (_, back) => highestSerial - back,
        );
        expect(serials.filter(receipt.has)).toEqual(serials.filter(has));
        sealed[at] ^= 1;
        expect(openReceipt(key, sealed)).toBeUndefined();
      },
    ),
  );
});
