import { createSocket, type Socket as UdpSocket } from "node:dgram";
import { once } from "node:events";
import { connect } from "node:net";
import { formatRequest, MessageParser, parseSdp, type RtspResponse } from "@covey/rtsp";
import { freePort } from "../support/servers.ts";

/** What a number of viewers have received between them. */
export class Reception {
  bytes = 0;
  packets = 0;
  gaps = 0;
  /** Packets that came over 100 ms after their time. */
  late = 0;
  readonly firstPacketMs: number[] = [];
}

/**
 * An RTSP viewer that only counts, so that one core can be a thousand. Its UDP buffers are the system's default.
 * With `otherPorts`, another program receives its packets.
 */
export async function startViewer(url: string, transport: "tcp" | "udp", totals: Reception, otherPorts?: string[]) {
  const pairs = transport === "udp" && !otherPorts ? [await bindPair(), await bindPair()] : [];
  const beganMs = performance.now();
  const socket = connect({ port: Number(new URL(url).port), host: "127.0.0.1", noDelay: true }).on("error", () => {});
  const tracks: { clockRate: number; sequence?: number; zero?: number }[] = [];
  let firstMs: number | undefined;
  const count = (number: number, bytes: Buffer, at: number, length: number, nowMs: number) => {
    const track = tracks[number];
    const [sequence, timestamp] = [bytes.readUInt16BE(at + 2), bytes.readUInt32BE(at + 4)];
    if (firstMs === undefined) totals.firstPacketMs.push(nowMs - beganMs);
    firstMs ??= nowMs;
    track.zero ??= timestamp;
    if (track.sequence !== undefined && sequence !== ((track.sequence + 1) & 0xffff)) totals.gaps++;
    if (nowMs - firstMs > 100 + (1000 * (timestamp - track.zero)) / track.clockRate) totals.late++;
    track.sequence = sequence;
    totals.packets++;
    totals.bytes += length;
  };

  const parser = new MessageParser();
  let answer = (_: RtspResponse) => {};
  let rest: Buffer = Buffer.alloc(0);
  socket.on("data", (chunk) => {
    const [bytes, nowMs] = [rest.length > 0 ? Buffer.concat([rest, chunk]) : chunk, performance.now()];
    let at = 0;
    while (at + 4 <= bytes.length) {
      const isFrame = bytes[at] === 0x24;
      const head = isFrame ? "" : bytes.toString("latin1", at, bytes.indexOf("\r\n\r\n", at) + 4);
      const length = isFrame
        ? 4 + bytes.readUInt16BE(at + 2)
        : head.length + Number(/content-length: *(\d+)/i.exec(head)?.[1] ?? 0);
      if (at + length > bytes.length || !(isFrame || head.endsWith("\r\n\r\n"))) break;
      if (!isFrame)
        for (const response of parser.push(bytes.subarray(at, at + length))) answer(response as RtspResponse);
      else if (bytes[at + 1] % 2 === 0) count(bytes[at + 1] / 2, bytes, at + 4, length - 4, nowMs);
      at += length;
    }
    rest = bytes.subarray(at);
  });

  let [cseq, session] = [0, undefined as string | undefined];
  const ask = async (method: string, target: string, headers = {}) => {
    socket.write(formatRequest(method, target, { CSeq: ++cseq, Session: session, ...headers }));
    const response = await new Promise<RtspResponse>((resolve) => {
      answer = resolve;
    });
    if (response.status !== 200) throw new Error(`${method}: ${response.status}`);
    session ??= response.headers.get("session")?.split(";")[0];
    return response;
  };
  const described = await ask("DESCRIBE", url, { Accept: "application/sdp" });
  const { media, control } = parseSdp(described.body.toString(), url, described.headers.get("content-base"));
  for (const [i, medium] of media.entries()) {
    tracks.push({ clockRate: medium.clockRate });
    pairs[i]?.[0].on("message", (packet) => count(i, packet, 0, packet.length, performance.now()));
    const ports = otherPorts?.[i] ?? pairs[i]?.map((udp) => udp.address().port).join("-");
    await ask("SETUP", medium.control, {
      Transport: ports
        ? `RTP/AVP;unicast;client_port=${ports}`
        : `RTP/AVP/TCP;unicast;interleaved=${2 * i}-${2 * i + 1}`,
    });
  }
  await ask("PLAY", control, { Range: "npt=0-" });
  return async () => {
    await ask("TEARDOWN", control);
    socket.destroy();
    for (const udp of pairs.flat()) udp.close();
  };
}

async function bindPair(): Promise<UdpSocket[]> {
  const port = (await freePort()) & ~1;
  const pair = [createSocket("udp4"), createSocket("udp4")];
  const bound = await Promise.allSettled(pair.map((udp, i) => once(udp.bind(port + i, "127.0.0.1"), "listening")));
  if (bound.every(({ status }) => status === "fulfilled")) return pair;
  for (const udp of pair) udp.close();
  return bindPair();
}
