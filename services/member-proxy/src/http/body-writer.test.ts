import { once } from "node:events";
import { createServer, get, type IncomingMessage, type ServerResponse } from "node:http";
import { type AddressInfo, connect } from "node:net";
import { buffer } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import type { Piece } from "../system/piece.ts";
import type { SystemCalls } from "../system/system-calls.ts";
import { hash, noise, openForTest, scratchFile, systemCalls } from "../testing/fixtures.ts";
import { BodyWriter } from "./body-writer.ts";

const MIB = 2 ** 20;
const block = noise(MIB);
const REQUEST = "GET / HTTP/1.1\r\nHost: test\r\n\r\n";
const LAST_REQUEST = "GET / HTTP/1.1\r\nHost: test\r\nConnection: close\r\n\r\n";
const STALL_MS = 5 * 60_000;

describe.each(["sendfile", "Node's stream"])("by %s", (way) => {
  let system: SystemCalls | undefined;
  let file: number;
  beforeEach((context) => {
    system = way === "sendfile" ? systemCalls(context) : undefined;
    file = openForTest(scratchFile(block));
    return () => void vi.useRealTimers();
  });

  const part = (position: number, length: number) => ({ file, position, length });
  /** Far more than the kernel's buffers take. */
  const longBody = () => Array(32).fill(part(0, MIB));

  /** Answers every request with the pieces. */
  async function serve(pieces: Piece[]) {
    const replies: { response: ServerResponse; sent: number; outcome?: unknown }[] = [];
    const server = createServer(async (_, response) => {
      const reply: (typeof replies)[number] = { response, sent: 0 };
      replies.push(reply);
      response.writeHead(200, { "Content-Length": pieces.reduce((sum, { length }) => sum + length, 0) }).flushHeaders();
      const writer = new BodyWriter(response, system);
      try {
        for (const piece of pieces) await writer.write(piece, (bytes) => (reply.sent += bytes));
        response.end();
        reply.outcome = "done";
      } catch (error) {
        response.destroy();
        reply.outcome = error;
      }
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => server.close().closeAllConnections());
    const { port } = server.address() as AddressInfo;
    const ask = async (): Promise<IncomingMessage> => (await once(get(`http://127.0.0.1:${port}`), "response"))[0];
    const askRaw = (requests: string) => {
      const socket = connect(port, "127.0.0.1");
      socket.write(requests);
      onTestFinished(() => void socket.destroy());
      return socket;
    };
    return { replies, ask, askRaw };
  }

  /** Sleeps on a real timer, since `expect.poll` would move a fake clock. */
  async function until(condition: () => unknown) {
    for (let tries = 0; tries < 1000 && !condition(); tries++) await sleep(10);
    expect(condition()).toBeTruthy();
  }

  test("buffers and parts of files arrive in order", async () => {
    const sendFile = system && vi.spyOn(system, "sendFile");
    const { replies, ask } = await serve([
      Buffer.from("a"),
      part(7, 300_000),
      part(0, 0),
      block,
      part(5, 10),
      part(1, 4097),
    ]);
    const expected = Buffer.concat([
      Buffer.from("a"),
      block.subarray(7, 300_007),
      block,
      block.subarray(5, 15),
      block.subarray(1, 4098),
    ]);
    expect(hash(await buffer(await ask()))).toBe(hash(expected));
    expect(replies[0].sent).toBe(expected.length);
    if (sendFile) expect(sendFile).toHaveReturnedWith(expect.toSatisfy((sent) => sent > 0));
  });

  test("a slow reader holds the writer back, and still gets every byte", async () => {
    const { replies, ask } = await serve(longBody());
    const chunks: Buffer[] = [];
    let mostQueued = 0;
    for await (const chunk of await ask()) {
      if (chunks.length % 100 === 0) await sleep(50);
      if (chunks.length === 0) expect(replies[0].outcome).toBeUndefined();
      mostQueued = Math.max(mostQueued, replies[0].response.writableLength);
      chunks.push(chunk);
    }
    expect(mostQueued).toBeLessThanOrEqual(system ? 4096 : 128 * 1024);
    expect(hash(Buffer.concat(chunks))).toBe(hash(Buffer.concat(Array(32).fill(block))));
  });

  test("pipelined replies do not mix", async () => {
    const { askRaw } = await serve([part(0, MIB)]);
    const all = await buffer(askRaw(REQUEST + REQUEST + LAST_REQUEST));
    const bodies = all
      .toString("latin1")
      .split(/HTTP\/1\.1 200 .*?\r\n\r\n/s)
      .slice(1);
    expect(bodies.map((body) => hash(Buffer.from(body, "latin1")))).toEqual(Array(3).fill(hash(block)));
  });

  test("a hang-up fails the write, and any that waits behind it", async () => {
    const { replies, askRaw } = await serve(longBody());
    const socket = askRaw(REQUEST + REQUEST);
    await until(() => replies.length === 2);
    socket.destroy();
    await until(() => replies.every(({ outcome }) => outcome instanceof Error));
  });

  test("a file cut short fails the write", async () => {
    const { replies, askRaw } = await serve([part(MIB - 10_000, 50_000)]);
    askRaw(REQUEST);
    await until(() => /cut short/.test(`${replies[0]?.outcome}`));
  });

  test("a viewer is cut off for taking nothing, but not for keeping a pipelined reply waiting", async () => {
    const { replies, askRaw } = await serve(Array(256).fill(part(0, MIB)));
    vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
    const socket = askRaw(REQUEST + REQUEST).on("error", () => {});
    await until(() => replies.length === 2);
    const [{ response }] = replies;
    vi.advanceTimersByTime(STALL_MS - 1);

    const { sent } = replies[0];
    socket.on("data", () => replies[0].sent > sent && socket.pause());
    await until(() => replies[0].sent > sent && response.writableLength > 0);
    vi.advanceTimersByTime(STALL_MS - 1);
    expect(response.req.socket.destroyed).toBe(false);
    vi.advanceTimersByTime(1);
    expect(response.req.socket.destroyed).toBe(true);
  });
});
