import dns from "node:dns";
import { readFileSync } from "node:fs";
import { createLog } from "@covey/runtime";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { certificate } from "../../../test/support/certificate.ts";
import { freePort, startNats, startServer } from "../../../test/support/servers.ts";
import { Bus } from "./bus.ts";
import { MemoryTransport } from "./memory-transport.ts";
import { NatsTransport } from "./nats-transport.ts";

const eventually = (read) => expect.poll(read, { timeout: 20_000 });

const codec = {
  encode: (text) => ({ finish: () => Buffer.from(text) }),
  decode: (bytes) => Buffer.from(bytes).toString(),
};
const NEWS = { name: "news", codec };
const PROBES = { name: "probes", codec };

function busOn(transport, cluster = "site") {
  const bus = new Bus(transport, cluster, createLog("silent"));
  onTestFinished(() => bus.close());
  return bus;
}

const natsAt = (url) => new NatsTransport([new URL(url)], createLog("silent"));

async function runNats(starting = startNats()) {
  const server = await starting;
  onTestFinished(() => server.stop());
  return server;
}

function listen(bus, topic = NEWS) {
  const heard = [];
  return { heard, ...bus.subscribe(topic, (message) => heard.push(message)) };
}

/** Order is kept, so once a probe gets through, every earlier subscription is in place and every message has come. */
async function settle(sender, receiver) {
  const probe = crypto.randomUUID();
  const { heard, close } = listen(receiver, PROBES);
  await eventually(() => {
    sender.publish(PROBES, probe);
    return heard;
  }).toContain(probe);
  close();
}

/** Each makes a network and returns the way to join it. */
const NETWORKS = {
  async memory() {
    const transport = new MemoryTransport();
    return (cluster?: string) => busOn(transport, cluster);
  },
  async NATS() {
    const { url } = await runNats();
    return (cluster?: string) => busOn(natsAt(url), cluster);
  },
};

describe.each(Object.keys(NETWORKS))("a bus over %s", (name) => {
  async function pair() {
    const join = await NETWORKS[name]();
    const [sender, receiver] = [join(), join()];
    const news = listen(receiver);
    await settle(sender, receiver);
    return { join, sender, receiver, news };
  }

  test("gives every subscriber each message once and in order, the sender too, but never inside its call", async () => {
    const { sender, news } = await pair();
    const own = listen(sender);
    const messages = Array.from({ length: 500 }, (_, i) => `${i}`);
    for (const message of messages) sender.publish(NEWS, message);
    expect(own.heard).toEqual([]);
    await eventually(() => [news.heard, own.heard]).toEqual([messages, messages]);
  });

  test("keeps clusters and topics apart", async () => {
    const { join, sender, receiver, news } = await pair();
    const stranger = join("elsewhere");
    await settle(stranger, stranger);
    stranger.publish(NEWS, "another cluster");
    await settle(stranger, stranger);
    sender.publish({ name: "other", codec }, "another topic");
    await settle(sender, receiver);
    expect(news.heard).toEqual([]);
  });

  test("ends one subscription and leaves the others", async () => {
    const { sender, receiver, news } = await pair();
    const ended = listen(receiver);
    ended.close();
    sender.publish(NEWS, "one");
    await settle(sender, receiver);
    expect([ended.heard, news.heard]).toEqual([[], ["one"]]);
  });

  test("carries on after a message that cannot be decoded or handled", async () => {
    const { sender, receiver } = await pair();
    const lengths = [];
    receiver.subscribe(
      { name: "news", codec: { ...codec, decode: (bytes) => JSON.parse(codec.decode(bytes)) } },
      (list) => lengths.push(list.length),
    );
    await settle(sender, receiver);
    for (const message of ["{", "null", "[1,2]"]) sender.publish(NEWS, message);
    await eventually(() => lengths).toEqual([2]);
  });

  test("carries 1 MiB and refuses a byte more", async () => {
    const { sender, news } = await pair();
    expect(() => sender.publish(NEWS, "x".repeat(2 ** 20 + 1))).toThrow("news message of 1048577 bytes is too large");
    sender.publish(NEWS, "x".repeat(2 ** 20));
    await eventually(() => news.heard.map((message) => message.length)).toEqual([2 ** 20]);
  });

  test("sends its last words as it closes, and is inert afterwards", async () => {
    const { sender, news } = await pair();
    sender.publish(NEWS, "leaving");
    await sender.close();
    expect(sender.connected).toBe(false);
    sender.publish(NEWS, "too late");
    listen(sender).close();
    await eventually(() => news.heard).toEqual(["leaving"]);
  });
});

test("subscriptions outlast a NATS that starts late and restarts, and nothing is saved up meanwhile", async () => {
  const port = await freePort();
  const [sender, receiver] = [0, 1].map(() => busOn(natsAt(`nats://127.0.0.1:${port}`)));
  const subscribers = [];
  for (const round of ["first", "second"]) {
    await eventually(() => [sender.connected, receiver.connected]).toEqual([false, false]);
    subscribers.push(listen(receiver), listen(sender));
    sender.publish(NEWS, "stale");
    const server = await runNats(startNats(port));
    await settle(sender, receiver);
    sender.publish(NEWS, round);
    await settle(sender, receiver);
    await settle(sender, sender);
    await server.stop("SIGKILL");
  }
  expect(subscribers.map(({ heard }) => heard.join())).toEqual(["first,second", "first,second", "second", "second"]);
});

test.each([
  ["ann:p%40ss%2F", ["--user", "ann", "--pass", "p@ss/"]],
  ["t0ken", ["--auth", "t0ken"]],
])("NATS is given the credentials %s from its URL", async (credentials, flags) => {
  const { port } = await runNats(
    startServer("nats-server", "nats", (p) => ["-a", "127.0.0.1", "-p", `${p}`, ...flags]),
  );
  const bus = busOn(natsAt(`nats://${credentials}@127.0.0.1:${port}`));
  await eventually(() => bus.connected).toBe(true);
});

describe("over TLS", () => {
  async function join(names: string, host: string) {
    const { cert, key } = certificate(names);
    const flags = ["-a", "127.0.0.1", "--tls", "--tlscert", cert, "--tlskey", key];
    const { port } = await runNats(startServer("nats-server", "tls", (p) => ["-p", `${p}`, ...flags]));
    const lines: string[] = [];
    const log = createLog("silent");
    for (const level of ["warn", "error"] as const)
      vi.spyOn(log, level).mockImplementation((...words) => void lines.push(JSON.stringify(words)));
    // The first server is down, and has another name.
    const urls = [`tls://127.0.0.2:${port}`, `tls://${host}:${port}`].map((url) => new URL(url));
    return { bus: busOn(new NatsTransport(urls, log, readFileSync(cert))), lines };
  }

  test.each([
    ["IP:127.0.0.1", "127.0.0.1"],
    ["DNS:localhost", "localhost"],
  ])("a certificate for %s is good at %s", async (names, host) => {
    const { bus } = await join(names, host);
    await eventually(() => bus.connected).toBe(true);
  });

  test.each([
    ["DNS:localhost", "127.0.0.1"],
    ["IP:127.0.0.1", "localhost"],
  ])("a certificate for %s is refused at %s", async (names, host) => {
    const { bus, lines } = await join(names, host);
    await eventually(() => lines.join()).toContain("does not match certificate");
    expect(bus.connected).toBe(false);
  });
});

test("a name in the hosts file needs no DNS", async () => {
  for (const query of ["resolve", "resolve4", "resolve6"] as const) {
    const unanswered = vi.spyOn(dns, query).mockImplementation(() => {});
    onTestFinished(() => unanswered.mockRestore());
  }
  const { port } = await runNats();
  const bus = busOn(natsAt(`nats://localhost:${port}`));
  await eventually(() => bus.connected).toBe(true);
});
