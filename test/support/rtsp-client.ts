import { createSocket, type Socket as UdpSocket } from "node:dgram";
import { once } from "node:events";
import { connect } from "node:net";
import { MessageParser, type RtspResponse } from "@covey/rtsp";
import { onTestFinished } from "./running-test.ts";

export interface Packet {
  sequence: number;
  timestamp: number;
  ssrc: number;
  marker: boolean;
  payload: Buffer;
}

export class TrackLog {
  readonly packets: Packet[] = [];
  readonly rtcp: Buffer[] = [];

  add(packet: Buffer) {
    const [sequence, timestamp, ssrc] = [packet.readUInt16BE(2), packet.readUInt32BE(4), packet.readUInt32BE(8)];
    this.packets.push({
      sequence,
      timestamp,
      ssrc,
      marker: packet[1] >= 0x80,
      payload: Buffer.from(packet.subarray(12)),
    });
  }

  get frames() {
    return this.packets.filter((packet) => packet.marker).length;
  }

  get gaps() {
    return this.packets.filter((packet, i) => i > 0 && packet.sequence !== (this.packets[i - 1].sequence + 1) % 65536)
      .length;
  }

  /** A BYE for one source is the last eight bytes of its compound packet. */
  get hasEnded() {
    return this.rtcp.some((packet) => packet.at(-7) === 203);
  }
}

/** A scriptable RTSP client that records what it is sent. It closes with the test. */
export class RtspClient {
  readonly socket;
  readonly tracks: TrackLog[] = [];
  readonly udp: { rtp: UdpSocket; rtcp: UdpSocket; serverPort: number }[] = [];
  session: string | undefined;
  #cseq = 0;
  readonly #waiting: ((response: RtspResponse) => void)[] = [];

  constructor(
    readonly url: string,
    atEnd = onTestFinished,
  ) {
    const parser = new MessageParser();
    this.socket = connect(Number(new URL(url).port), "127.0.0.1").on("error", () => {});
    this.socket.on("data", (chunk) => {
      for (const message of parser.push(chunk)) {
        if (message.kind === "response") this.#waiting.shift()?.(message);
        else if (message.kind === "frame" && message.channel % 2)
          this.tracks[message.channel >> 1].rtcp.push(Buffer.from(message.packet));
        else if (message.kind === "frame") this.tracks[message.channel >> 1].add(message.packet);
      }
    });
    atEnd(() => this.close());
  }

  close() {
    this.socket.destroy();
    for (const { rtp, rtcp } of this.udp.splice(0)) for (const socket of [rtp, rtcp]) socket.close();
  }

  async ask(method: string, headers: Record<string, string | number> = {}, url = this.url, body = "") {
    const all = {
      CSeq: ++this.#cseq,
      ...(this.session && { Session: this.session }),
      ...(body && { "Content-Length": Buffer.byteLength(body) }),
      ...headers,
    };
    const lines = Object.entries(all).map(([name, value]) => `${name}: ${value}\r\n`);
    this.socket.write(`${method} ${url} RTSP/1.0\r\n${lines.join("")}\r\n${body}`);
    const response = await new Promise<RtspResponse>((resolve) => this.#waiting.push(resolve));
    if (method === "SETUP" && response.status === 200) this.session = response.headers.get("session")?.split(";")[0];
    return { status: response.status, headers: Object.fromEntries(response.headers), body: response.body.toString() };
  }

  /** DESCRIBE, and a SETUP of every track. */
  async setUp(transport: "tcp" | "udp" = "tcp", moreTransport = "") {
    const { status, headers, body } = await this.ask("DESCRIBE");
    if (status !== 200) throw new Error(`DESCRIBE: ${status} ${body}`);
    for (const [, control] of body.matchAll(/^a=control:([^*\s]+)/gm)) {
      const channel = 2 * this.tracks.length;
      const track = new TrackLog();
      this.tracks.push(track);
      const offer =
        transport === "tcp" ? `RTP/AVP/TCP;unicast;interleaved=${channel}-${channel + 1}` : await this.#listen(track);
      const reply = await this.ask("SETUP", { Transport: offer + moreTransport }, headers["content-base"] + control);
      if (reply.status !== 200) throw new Error(`SETUP: ${reply.status} ${reply.body}`);
      if (transport === "udp")
        this.udp[this.udp.length - 1].serverPort = Number(/server_port=(\d+)/.exec(reply.headers.transport)?.[1]);
    }
    return this;
  }

  /** PLAY, with its Range and RTP-Info taken apart. */
  async play(headers: Record<string, string | number> = {}) {
    const reply = await this.ask("PLAY", headers);
    const [start, end] = (reply.headers.range ?? "").slice("npt=".length).split("-").map(Number);
    const info = [...(reply.headers["rtp-info"] ?? "").matchAll(/seq=(\d+);rtptime=(\d+)/g)];
    return {
      ...reply,
      start,
      end,
      info: info.map(([, sequence, timestamp]) => ({ sequence: Number(sequence), timestamp: Number(timestamp) })),
    };
  }

  get hasEnded() {
    return this.tracks.every((track) => track.hasEnded);
  }

  async #listen(track: TrackLog) {
    const [rtp, rtcp] = [createSocket("udp4"), createSocket("udp4")];
    for (const socket of [rtp, rtcp]) {
      await once(socket.bind(0, "127.0.0.1"), "listening");
    }
    rtp.on("message", (packet) => track.add(packet));
    rtcp.on("message", (packet) => track.rtcp.push(packet));
    this.udp.push({ rtp, rtcp, serverPort: 0 });
    return `RTP/AVP;unicast;client_port=${rtp.address().port}-${rtcp.address().port}`;
  }
}
