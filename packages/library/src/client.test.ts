import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { serveGrpc } from "@covey/net";
import { ReadIndexRequest, ReadRangeRequest, Title } from "@covey/proto";
import { expect, onTestFinished, test } from "vitest";
import { Catalogue } from "./catalogue.ts";
import { LibraryClient } from "./client.ts";
import { LibraryError } from "./errors.ts";
import { notFound } from "./paths.ts";
import { addLibraryService } from "./server.ts";

const TITLE = Title.create({ path: "été/100% 映画.mp4", version: "1", sizeBytes: 2 ** 40 });
const forEver = new AbortController().signal;

async function listen(library, port = 0) {
  const binding = { host: "127.0.0.1", port, flag: "--grpc-port" };
  const server = await serveGrpc(binding, (grpc) => addLibraryService(grpc, library));
  onTestFinished(server.close);
  return server;
}

async function serve(library, silenceMs = 20_000) {
  const server = await listen(library);
  const client = new LibraryClient(`127.0.0.1:${server.port}`, silenceMs);
  onTestFinished(() => client.close());
  return { client, server };
}

async function readRange(client, start = 0, end = 4) {
  const chunks = [];
  for await (const { data } of client.readRange(ReadRangeRequest.create({ ...TITLE, start, end }), forEver)) {
    chunks.push(data.toString());
  }
  return chunks;
}

const sending = (...chunks) => ({
  readRange: () => chunks.map((text) => ({ data: Buffer.from(text), uplinkBytes: 0 })),
});

function failing(error) {
  const fail = () => {
    throw error;
  };
  return { getTitle: async () => fail(), readIndex: async () => fail(), readRange: fail, watchCatalogue: fail };
}

async function expectEveryCallToFail(client, expected) {
  const calls = [
    () => client.getTitle(TITLE.path),
    () => client.readIndex(ReadIndexRequest.create(TITLE)),
    () => readRange(client),
    () => new Catalogue().follow(client.watchCatalogue("", forEver), () => {}),
  ];
  for (const call of calls) await expect(call()).rejects.toMatchObject({ name: "LibraryError", ...expected });
}

test("a title, an index larger than a gRPC message, and a range beyond 4 GiB arrive whole", async () => {
  const index = randomBytes(5_000_000);
  const { client } = await serve({
    getTitle: async () => ({ title: TITLE, freshMs: 5 }),
    readIndex: async () => index,
    ...sending("ab", "", "cd"),
  });
  expect(await client.getTitle(TITLE.path)).toEqual({ title: TITLE, isSegment: false, freshMs: 5 });
  expect(index.equals(await client.readIndex(ReadIndexRequest.create(TITLE)))).toBe(true);
  expect(await readRange(client, 2 ** 39, 2 ** 39 + 4)).toEqual(["ab", "cd"]);
});

test.each(["bad-request", "not-found", "replaced", "unplayable", "not-held"])(
  "%s crosses unchanged",
  async (failure) => {
    const { client } = await serve(failing(new LibraryError(failure, TITLE.path)));
    await expectEveryCallToFail(client, { failure, message: TITLE.path });
  },
);

test("a failure that quotes the longest path keeps its kind", async () => {
  const { client } = await serve(failing(notFound("\u0001".repeat(4096))));
  await expectEveryCallToFail(client, { failure: "not-found" });
});

test.each([new Error("a bug"), new LibraryError("silent", "its own upstream")])("%s is unavailable", async (error) => {
  const { client } = await serve(failing(error));
  const message = `cannot read from ${client.address}: ${error.message}`;
  await expectEveryCallToFail(client, { failure: "unavailable", message });
});

test("a wrong answer is never taken for the right one", async () => {
  await expect(readRange((await serve(sending("abc"))).client)).rejects.toThrow("too few bytes");
  await expect(readRange((await serve(sending("abc", "de"))).client)).rejects.toThrow("too many bytes");
  await expect(
    (await serve({ getTitle: async () => ({ title: TITLE, freshMs: 5 }) })).client.getTitle("b"),
  ).rejects.toThrow("another title");
});

test("a server that says nothing is silent", async () => {
  const hang = () => once(forEver, "abort");
  const hangStream = () => ({ [Symbol.asyncIterator]: () => ({ next: hang }) });
  const { client } = await serve(
    { getTitle: hang, readIndex: hang, readRange: hangStream, watchCatalogue: hangStream },
    100,
  );
  await expectEveryCallToFail(client, { failure: "silent" });
});

test("a client finds its server again after a restart, and is unavailable meanwhile and once closed", async () => {
  const { client, server } = await serve(sending("old!"));
  expect(await readRange(client)).toEqual(["old!"]);
  server.close();
  await expectEveryCallToFail(client, { failure: "unavailable" });
  await listen(sending("new!"), server.port);
  await expect.poll(() => readRange(client), { timeout: 20_000 }).toEqual(["new!"]);
  client.close();
  await expectEveryCallToFail(client, { failure: "unavailable" });
});
