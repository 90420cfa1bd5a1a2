import { createSocket } from "node:dgram";
import { once } from "node:events";
import { appendFileSync, closeSync, openSync, statfsSync, truncateSync, writeSync } from "node:fs";
import { type AddressInfo, connect, createServer } from "node:net";
import { release } from "node:os";
import { buffer } from "node:stream/consumers";
import { expect, onTestFinished, test, vi } from "vitest";
import { noise, openForTest, scratchFile, systemCalls } from "../testing/fixtures.ts";
import { descriptorOf, socketAddress } from "./system-calls.ts";

/** tmpfs and overlayfs, which may refuse a read that must not wait. */
const MUTE_FILE_SYSTEMS = [0x01021994, 0x794c7630];

async function connection() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const reader = connect((server.address() as AddressInfo).port, "127.0.0.1");
  const [writer] = await once(server, "connection");
  server.close();
  onTestFinished(() => {
    reader.destroy();
    writer.destroy();
  });
  return { reader, writer, socket: descriptorOf(writer) as number };
}

test("sendFile sends the bytes at a position, even one past 4 GiB, and fails at the end of the file", async (context) => {
  const system = systemCalls(context);
  const { reader, writer, socket } = await connection();
  const file = openForTest(scratchFile(Buffer.from("start")));
  writeSync(file, "far away", 2 ** 32 + 1);

  expect(system.sendFile(socket, file, 1, 3)).toBe(3);
  expect(system.sendFile(socket, file, 2 ** 32 + 5, 100)).toBe(4);
  expect(system.sendFile(socket, file, 2 ** 32 + 9, 100)).toBeUndefined();
  writer.end();
  expect(`${await buffer(reader)}`).toBe("taraway");
});

test("sendFile tells a full socket from a closed one", async (context) => {
  const system = systemCalls(context);
  const { writer, socket } = await connection();
  const file = openForTest(scratchFile(noise(2 ** 20)));
  const results = Array.from({ length: 64 }, () => system.sendFile(socket, file, 0, 2 ** 20));
  expect(results[0]).toBeGreaterThan(0);
  expect(results.at(-1)).toBe(0);

  writer.destroy();
  expect(descriptorOf(writer)).toBeUndefined();
  expect(system.sendFile(-1, file, 0, 1)).toBeUndefined();
});

test("a UDP socket's descriptor is found without a warning, until it closes", async (context) => {
  const system = systemCalls(context);
  const warn = vi.spyOn(process, "emitWarning");
  const socket = createSocket("udp4").bind(0, "127.0.0.1");
  await once(socket, "listening");
  expect(system.canSegment(descriptorOf(socket) ?? -1)).toBe(true);
  expect(descriptorOf(socket.close())).toBeUndefined();
  expect(warn).not.toHaveBeenCalled();
});

test("isInPageCache finds a byte just written, and none past the end", (context) => {
  const system = systemCalls(context);
  const path = scratchFile(noise(200));
  if (MUTE_FILE_SYSTEMS.includes(statfsSync(path).type))
    context.skip("the temporary folder cannot tell what is cached");
  const file = openForTest(path);
  expect(system.isInPageCache(file, 100)).toBe(true);
  expect(system.isInPageCache(file, 2 ** 32 + 100)).toBe(false);
});

test("lacksPages finds a file whose middle, or all of which, is not in the page cache", (context) => {
  const system = systemCalls(context);
  const [piece, size] = [noise(2 ** 16), 2 ** 24];
  const path = scratchFile(piece);
  const [major, minor] = release().split(".").map(Number);
  if (MUTE_FILE_SYSTEMS.includes(statfsSync(path).type) || major + minor / 100 < 6.05)
    context.skip("this kernel or temporary folder cannot tell what is cached");
  const file = openForTest(path);
  expect(system.lacksPages(file, piece.length)).toBe(false);
  truncateSync(path, size - piece.length);
  appendFileSync(path, piece);
  expect([system.isInPageCache(file, 0), system.isInPageCache(file, size - 1)]).toEqual([true, true]);
  expect(system.lacksPages(file, size)).toBe(true);
  truncateSync(path, 0);
  truncateSync(path, size);
  expect(system.lacksPages(file, size)).toBe(true);
});

test("a lock lasts until its file closes", (context) => {
  const system = systemCalls(context);
  const path = scratchFile(Buffer.alloc(0));
  const [first, second] = [openSync(path, "r"), openForTest(path)];
  expect([system.lock(first), system.lock(second)]).toEqual([true, false]);
  closeSync(first);
  expect(system.lock(second)).toBe(true);
});

test.each([
  ["127.0.0.2", "0200 1f90 7f000002 0000000000000000"],
  ["::ffff:127.0.0.2", "0a00 1f90 00000000 00000000000000000000ffff7f000002 00000000"],
  ["::1", undefined],
])("the socket address of %s", (host, hex) => {
  expect(socketAddress(host, 8080)?.toString("hex")).toBe(hex?.replaceAll(" ", ""));
});
