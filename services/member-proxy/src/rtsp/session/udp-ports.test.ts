import { createSocket } from "node:dgram";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { MAX_PACKET_BYTES as FULL } from "@covey/media";
import { createLog } from "@covey/runtime";
import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Namespace, namespaceTest } from "../../../../../test/support/namespaces.ts";
import { loadSystemCalls, type SystemCalls } from "../../system/system-calls.ts";
import { noise, systemCalls } from "../../testing/fixtures.ts";
import { UdpPorts } from "./udp-ports.ts";

const HOST = "127.0.0.1";
const RECEIVER_REPORT = Buffer.from("80c9000100000001", "hex");

const bind = (port: number, system?: SystemCalls, host = HOST) =>
  UdpPorts.open({ host, port, flag: "--rtp-port" }, system, createLog("silent"));

async function inbox() {
  const socket = createSocket("udp4").bind(0, HOST);
  await once(socket, "listening");
  onTestFinished(() => void socket.close());
  const received: string[] = [];
  socket.on("message", (packet) => received.push(packet.toString("hex")));
  return { socket, received, port: socket.address().port };
}

async function setUp(system?: SystemCalls, host = HOST) {
  const [ports, rtp, rtcp] = [await bind(0, system, host), await inbox(), await inbox()];
  onTestFinished(() => ports.close());
  const viewer = { host, rtpPort: rtp.port, rtcpPort: rtcp.port, onRtcp: vi.fn() };
  const sink = ports.sinkFor(viewer);
  const expectDelivery = async (sizes: number[], from = 0) => {
    const { run, packets } = runOf(sizes);
    expect(sink.sendRtp(run, from, run.count)).toBe(run.count - from);
    run.bytes.fill(0);
    await expect.poll(() => rtp.received.length, { interval: 2, timeout: 5000 }).toBe(run.count - from);
    expect(rtp.received.splice(0)).toEqual(packets.slice(from));
  };
  return { ports, rtcp, viewer, sink, expectDelivery };
}

function runOf(sizes: number[]) {
  const offsets = new Uint32Array(sizes.length + 1);
  for (const [i, size] of sizes.entries()) offsets[i + 1] = offsets[i] + size;
  const bytes = noise(offsets[sizes.length]);
  const packets = sizes.map((_, i) => bytes.toString("hex", offsets[i], offsets[i + 1]));
  return { run: { bytes, offsets, count: sizes.length, samples: new Uint32Array(sizes.length) }, packets };
}

describe.each(["UDP_SEGMENT", "Node's sockets"])("with %s", (way) => {
  test("every packet arrives as a datagram of its own, in order", async (context) => {
    const { expectDelivery } = await setUp(way === "UDP_SEGMENT" ? systemCalls(context) : undefined);
    const size = fc.oneof({ arbitrary: fc.constant(FULL), weight: 3 }, fc.integer({ min: 13, max: FULL }));
    const sizes = fc.array(size, { minLength: 3, maxLength: 50, size: "max" });
    await fc.assert(fc.asyncProperty(sizes, fc.nat(2), expectDelivery), {
      numRuns: 30,
      examples: [[Array(50).fill(FULL), 0]],
    });
  });

  namespaceTest("viewers who have vanished from the LAN hold up no other", async () => {
    const lan = new Namespace();
    lan.ip("link add eth0 up type veth peer name nobody");
    lan.ip("link set nobody up");
    lan.ip("address add 192.0.2.1/24 dev eth0");
    lan.enter();
    const ports = await bind(0, way === "UDP_SEGMENT" ? loadSystemCalls() : undefined, "0.0.0.0");
    onTestFinished(() => ports.close());
    const sinkAt = (host: string, rtpPort: number) => ports.sinkFor({ host, rtpPort, rtcpPort: 9, onRtcp() {} });
    const { socket, received, port } = await inbox();
    const present = sinkAt(HOST, port);
    // Enough of them to fill the largest buffer that the port asks for.
    const vanished = Array.from({ length: 80 }, (_, i) => sinkAt(`192.0.2.${10 + i}`, 5000));
    const { run, packets } = runOf(Array(20).fill(FULL));
    for (let round = 0; round < 10; round++) {
      await new Promise(setImmediate);
      for (const sink of vanished) sink.sendRtp(run, 0, run.count);
    }
    await new Promise(setImmediate);

    const first = once(socket, "message");
    expect(present.sendRtp(run, 0, run.count)).toBe(run.count);
    await expect.poll(() => received).toEqual(packets);
    expect((await first)[1].port).toBe(ports.port);

    for (const sink of [present, ...vanished]) sink.close();
    const local = `00000000:${ports.port.toString(16).toUpperCase()} `;
    await expect.poll(() => readFileSync("/proc/thread-self/net/udp", "utf8").split(local).length - 1).toBe(1);
  });
});

test.for([HOST, `::ffff:${HOST}`])("a frame's packets leave for %s in one call", async (host, context) => {
  const system = systemCalls(context);
  const send = vi.spyOn(system, "sendDatagrams");
  await (await setUp(system, host)).expectDelivery([FULL, FULL, FULL, 200]);
  expect(send).toHaveBeenCalledOnce();
});

test("packets go one by one where the kernel refuses to segment", async (context) => {
  const system = systemCalls(context);
  const { sendDatagrams } = system;
  const setsockopt = createRequire(import.meta.url)("koffi")
    .load(null)
    .func("int setsockopt(int, int, int, void *, int)");
  const [SOL_SOCKET, SO_NO_CHECK] = [1, 11];
  const send = vi.spyOn(system, "sendDatagrams").mockImplementation((socket, ...rest) => {
    // Without checksums the kernel refuses just as it does on a route with a small MTU.
    setsockopt(socket, SOL_SOCKET, SO_NO_CHECK, Int32Array.of(1), 4);
    return sendDatagrams(socket, ...rest);
  });
  await (await setUp(system)).expectDelivery([FULL, FULL, 200, FULL, 200]);
  expect(send.mock.results.map(({ value }) => value)).toEqual([-1, 5]);
});

test("a full socket ends a send, which says how far it got", async (context) => {
  const system = systemCalls(context);
  vi.spyOn(system, "sendDatagrams").mockReturnValueOnce(2).mockReturnValue(0);
  const { sink } = await setUp(system);
  expect(sink.sendRtp(runOf([FULL, 200, FULL, 200]).run, 0, 4)).toBe(2);
});

test("RTCP goes both ways, and reaches the newest session at an address", async () => {
  const { ports, rtcp, viewer, sink } = await setUp();
  sink.sendRtcp(RECEIVER_REPORT);
  expect((await once(rtcp.socket, "message"))[1].port).toBe(ports.port + 1);

  const onRtcp = vi.fn();
  ports.sinkFor({ ...viewer, onRtcp });
  sink.close();
  for (const packet of ["not a report", RECEIVER_REPORT]) rtcp.socket.send(packet, ports.port + 1, HOST);
  await expect.poll(() => onRtcp, { timeout: 5000 }).toHaveBeenCalledOnce();
  expect(viewer.onRtcp).not.toHaveBeenCalled();
});

test("an odd port and a taken one are refused by their flag", async () => {
  const { ports } = await setUp();
  await expect(bind(ports.port + 1)).rejects.toThrow("--rtp-port: expected an even port");
  await expect(bind(ports.port)).rejects.toThrow("--rtp-port");
});
