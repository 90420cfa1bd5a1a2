import { once } from "node:events";
import { pause } from "@covey/runtime";
import { makeGenericClientConstructor, status } from "@grpc/grpc-js";
import { expect, onTestFinished, test } from "vitest";
import { connectGrpc, serveGrpc } from "./grpc.ts";
import { receiveStream, sendStream } from "./grpc-calls.ts";

const eventually = (read) => expect.poll(read, { timeout: 20_000 });
const same = (bytes) => bytes;
const codecs = { requestSerialize: same, requestDeserialize: same, responseSerialize: same, responseDeserialize: same };
const SERVICE = { read: { path: "/Test/Read", requestStream: false, responseStream: true, ...codecs } };
const Stub = makeGenericClientConstructor(SERVICE, "Test");

async function serve(produce, options?) {
  const server = await serveGrpc({ host: "127.0.0.1", port: 0, flag: "--grpc-port" }, (grpc) =>
    grpc.addService(SERVICE, { read: (call) => sendStream(call, produce, options) }),
  );
  const client = connectGrpc(Stub, `127.0.0.1:${server.port}`);
  onTestFinished(() => {
    client.close();
    server.close();
  });
  await new Promise((resolve) => client.waitForReady(Number.POSITIVE_INFINITY, resolve));
  const read = (options?) => receiveStream(client.read(Buffer.alloc(0)), { silenceMs: 20_000, ...options });
  return { read, server };
}

async function drain(stream, heard = []) {
  for await (const message of stream) heard.push(message.toString());
  return heard;
}

/** A producer of 64 MiB, far more than every buffer on the way holds. */
function flood() {
  const state = { sent: 0, released: false };
  function* produce() {
    try {
      for (; state.sent < 1024; state.sent++) yield Buffer.alloc(65_536, state.sent);
    } finally {
      state.released = true;
    }
  }
  return { state, produce };
}

test("a reader that stalls holds the sender back, is not taken for silence, and then gets everything", async () => {
  const { state, produce } = flood();
  const { read } = await serve(produce);
  let received = 0;
  for await (const message of read({ silenceMs: 2000 })) {
    if (received === 0) await pause(2200);
    expect(message[0]).toBe(received++ % 256);
    expect(state.sent - received).toBeLessThan(256);
  }
  expect(received).toBe(1024);
});

test("a reader that hangs up releases a sender that is waiting for room", async () => {
  const { state, produce } = flood();
  const stream = (await serve(produce)).read();
  await stream.next();
  await stream.return();
  await eventually(() => state.released).toBe(true);
  expect(state.sent).toBeLessThan(256);
});

test.each([
  ["the reader aborts", ({ abort }) => abort.abort()],
  ["the server closes", ({ server }) => server.close()],
])("both ends of an idle stream learn that %s", async (_, interrupt) => {
  let senderSignal;
  const { read, server } = await serve(async function* (signal) {
    senderSignal = signal;
    yield Buffer.from("one");
    await once(signal, "abort");
  });
  const abort = new AbortController();
  const stream = read({ signal: abort.signal });
  await stream.next();
  interrupt({ abort, server });
  const error = await stream.next().catch(same);
  expect([status.CANCELLED, status.UNAVAILABLE]).toContain(error.code);
  await eventually(() => senderSignal.aborted).toBe(true);
});

test("a signal that has aborted already yields nothing", async () => {
  const { read } = await serve(() => [Buffer.from("one")]);
  await expect(read({ signal: AbortSignal.abort() }).next()).rejects.toThrow("aborted");
});

test("silence fails a stream, unless the sender shows that it is alive", async () => {
  async function* slow(signal) {
    await pause(2500, signal);
    yield Buffer.from("late");
  }
  const mute = await serve(slow);
  const chatty = await serve(slow, { stillAlive: Buffer.from("."), quietMs: 50 });
  await expect(drain(mute.read({ silenceMs: 100 }))).rejects.toMatchObject({ code: status.DEADLINE_EXCEEDED });
  expect((await drain(chatty.read({ silenceMs: 2000 }))).join("")).toMatch(/^\.+late$/);
});

test("a failure arrives after the messages that were sent before it, even to a slow reader", async () => {
  const { read } = await serve(function* () {
    yield* ["one", "two", "three"].map((word) => Buffer.from(word));
    throw new Error("the disk failed");
  });
  const stream = read();
  await stream.next();
  await pause(100);
  const heard = [];
  await expect(drain(stream, heard)).rejects.toMatchObject({ code: status.UNAVAILABLE, details: "the disk failed" });
  expect(heard).toEqual(["two", "three"]);
});
