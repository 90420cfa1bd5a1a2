import { randomInt } from "node:crypto";
import type { Socket } from "node:dgram";
import { bindUdpPair } from "@covey/net";
import { type Description, parseRange, parseSdp, receiverReport } from "@covey/rtsp";
import { Notifier } from "@covey/runtime";
import { Connection, CredentialsError, type Receiver, RtspStatusError } from "./connection.ts";
import { isSecure, type Server } from "./dial.ts";
import { type Pulled, SourceTrack } from "./source-track.ts";

const REPORT_MS = 5000;
const MAX_REDIRECTS = 3;
const MAX_TRACKS = 16;
const MAX_QUEUED_PACKETS = 16_384;
/** Packets may trail their BYE. */
const TRAIL_MS = 200;
/** Some servers end a film without a BYE. */
const QUIET_END_MS = 2000;

/** One session with another RTSP server. */
export class Pull {
  readonly tracks: SourceTrack[];
  readonly #sockets: Socket[] = [];
  readonly #arrived: { track: number; packet: Buffer; atMs: number }[] = [];
  readonly #changed = new Notifier();
  #keepAlive: NodeJS.Timeout | undefined;

  private constructor(
    private readonly connection: Connection,
    readonly description: Description,
    private readonly server: Server,
  ) {
    const isLive = description.durationSeconds === undefined;
    this.tracks = description.media.slice(0, MAX_TRACKS).map((media, i) => new SourceTrack(media, i, isLive));
  }

  static async describe(server: Server, signal: AbortSignal, redirects = 0): Promise<Pull> {
    signal.throwIfAborted();
    const { url } = server;
    const connection = new Connection(server);
    const hangUp = (): void => void connection.socket.destroy();
    signal.addEventListener("abort", hangUp);
    const bare = Object.assign(new URL(url), { username: "", password: "" }).href;
    try {
      const { headers, body } = await connection.ask("DESCRIBE", bare, { Accept: "application/sdp" });
      const description = parseSdp(
        body.toString(),
        bare,
        headers.get("content-base") ?? headers.get("content-location"),
      );
      if (description.media.length === 0) throw new Error("it offers no picture or sound");
      return new Pull(connection, description, server);
    } catch (error) {
      hangUp();
      const location =
        error instanceof RtspStatusError && error.response.status < 400 && error.response.headers.get("location");
      if (!location || redirects >= MAX_REDIRECTS) throw error;
      const next = new URL(location, bare);
      if (!isSecure(next) && next.protocol !== url.protocol)
        throw new Error(`it redirects from ${url.protocol}// to ${next.protocol}//, which is not followed`);
      // Credentials are for the host that they were given for.
      if (next.hostname === url.hostname) Object.assign(next, { username: url.username, password: url.password });
      return Pull.describe({ ...server, url: next }, signal, redirects + 1);
    } finally {
      signal.removeEventListener("abort", hangUp);
    }
  }

  /** Batches of packets, to the title's end. A server that refuses one transport is offered the other. */
  async *play(preferred: "udp" | "tcp", startSeconds: number, signal: AbortSignal): AsyncGenerator<Pulled[]> {
    const { connection, description } = this;
    await connection.prepareSession(description.control);
    // Packets over UDP would travel outside TLS.
    const mayUseUdp = !isSecure(this.server.url);
    const keepAlive = await this.#setUp(mayUseUdp ? preferred : "tcp").catch((error) => {
      const isAboutTransport = error instanceof RtspStatusError && !(error instanceof CredentialsError);
      if (!isAboutTransport || connection.session || !mayUseUdp) throw error;
      return this.#setUp(preferred === "udp" ? "tcp" : "udp");
    });
    const { headers } = await connection.ask("PLAY", description.control, { Range: `npt=${startSeconds.toFixed(3)}-` });
    this.#keepAlive = setInterval(keepAlive.send, keepAlive.everyMs);
    const from = description.durationSeconds ? (parseRange(headers.get("range") ?? "")?.start ?? startSeconds) : 0;
    this.#readRtpInfo(headers.get("rtp-info") ?? "", from);

    let closure: Error | undefined;
    void connection.closed.then((cause) => {
      closure = cause;
      this.#changed.notify();
    });
    const ticker = setInterval(() => this.#changed.notify(), TRAIL_MS);
    try {
      for (let heardMs = performance.now(), reached = from, firstMs: number | undefined; !signal.aborted; ) {
        const batch = this.#arrived.splice(0).flatMap(({ track, packet, atMs }) => {
          firstMs ??= atMs;
          return this.tracks[track].read(packet, from + (atMs - firstMs) / 1000);
        });
        connection.socket.resume();
        if (batch.length > 0) {
          heardMs = performance.now();
          for (const { track, time } of batch) reached = Math.max(reached, time / this.tracks[track].media.clockRate);
          yield batch;
          continue;
        }
        const quietMs = performance.now() - heardMs;
        const isNearEnd = reached > (description.durationSeconds ?? Number.POSITIVE_INFINITY) - 1;
        if (
          this.tracks.every(({ hasEnded }) => hasEnded)
            ? quietMs > TRAIL_MS
            : isNearEnd && (closure || quietMs > QUIET_END_MS)
        )
          return;
        if (closure || quietMs > this.server.timeoutMs) throw closure ?? new Error("it sends no packets");
        await this.#changed.next(signal);
      }
      signal.throwIfAborted();
    } finally {
      clearInterval(ticker);
    }
  }

  close(): void {
    const { connection } = this;
    clearInterval(this.#keepAlive);
    if (connection.session) connection.tell("TEARDOWN", this.description.control);
    connection.channels.clear();
    connection.socket.end().unref();
    setTimeout(() => connection.socket.destroy(), 1000).unref();
    for (const socket of this.#sockets.splice(0)) socket.close();
  }

  /** Returns what keeps the session alive. */
  async #setUp(transport: "udp" | "tcp"): Promise<{ send(): void; everyMs: number }> {
    const { connection } = this;
    const lead = this.description.durationSeconds ? undefined : this.tracks.find(({ media }) => media.kind === "video");
    const report = receiverReport(randomInt(2 ** 32), "covey");
    const reporters: (() => void)[] = [];
    let timeoutSeconds = 60;
    for (const [track, { media }] of this.tracks.entries()) {
      const receivers: Receiver[] = [
        { expects: (type) => (type & 0x7f) === media.payloadType, receive: (packet) => this.#queue(track, packet) },
        {
          expects: (type) => type >= 200 && type <= 207,
          receive: (packet) => this.tracks[track].hearRtcp(packet, lead),
        },
      ];
      const server = connection.socket.remoteAddress ?? "";
      const pair =
        transport === "udp"
          ? await bindUdpPair({ host: connection.socket.localAddress ?? "", port: 0, flag: "--source" })
          : undefined;
      this.#sockets.push(...(pair ?? []));
      const offer = pair
        ? `RTP/AVP;unicast;client_port=${pair.map((socket) => socket.address().port).join("-")}`
        : `RTP/AVP/TCP;unicast;interleaved=${2 * track}-${2 * track + 1}`;
      const { headers } = await connection.ask("SETUP", media.control, { Transport: offer });
      const [session, timeout] = (headers.get("session") ?? "").split(/\s*;\s*timeout=/i);
      connection.session = session;
      timeoutSeconds = Number.parseInt(timeout, 10) || timeoutSeconds;

      const granted = (name: string): number =>
        Number(new RegExp(`${name}=(\\d+)`).exec(headers.get("transport") ?? "")?.[1]);
      for (const [i, receiver] of receivers.entries()) {
        if (!pair)
          connection.channels.set((granted("interleaved") >= 0 ? granted("interleaved") : 2 * track) + i, receiver);
        pair?.[i]
          .on("error", () => {})
          .on("message", (packet, from) => from.address === server && receiver.receive(packet));
      }
      const serverPort = granted("server_port");
      const sendTo = (i: number): unknown =>
        serverPort > 0 && serverPort < 65_535 && pair?.[i].send(report, serverPort + i, server);
      // From the RTP port too, once, to open a firewall.
      sendTo(0);
      reporters.push(() =>
        pair
          ? sendTo(1)
          : connection.sendFrame((granted("interleaved") >= 0 ? granted("interleaved") : 2 * track) + 1, report),
      );
      if (pair) sendTo(1);
    }
    // Servers differ on which of the two keeps a session alive.
    return {
      send: () => {
        connection.keepAlive(this.description.control);
        for (const sendReport of reporters) sendReport();
      },
      everyMs: Math.min(REPORT_MS, 500 * timeoutSeconds),
    };
  }

  #queue(track: number, packet: Buffer): void {
    if (this.#arrived.length < MAX_QUEUED_PACKETS) this.#arrived.push({ track, packet, atMs: performance.now() });
    // Over TCP the server can be made to wait, so nothing need be dropped.
    if (this.#arrived.length > MAX_QUEUED_PACKETS / 2) this.connection.socket.pause();
    this.#changed.notify();
  }

  #readRtpInfo(header: string, startSeconds: number): void {
    const entries = header.split(/,\s*(?=url=)/);
    for (const [i, track] of this.tracks.entries()) {
      const entry =
        entries.find((text) => track.media.control.endsWith(/url=([^;]*)/.exec(text)?.[1] || "\0")) ??
        (entries.length === this.tracks.length ? entries[i] : "");
      track.begin(entry, startSeconds);
    }
  }
}
