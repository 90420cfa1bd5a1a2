import type { Socket } from "node:net";
import { hostAndPort, Refusal } from "@covey/net";
import { formatResponse, MessageParser, type RtspRequest } from "@covey/rtsp";
import { awakeMs, type Log, messageOf, Notifier } from "@covey/runtime";
import type { SystemCalls } from "../../system/system-calls.ts";
import type { Access, AccessLog } from "../../viewing/access-log.ts";
import { toRefusal } from "./refusal.ts";
import type { Session } from "./session.ts";
import type { Sink } from "./sink.ts";
import { bytesWrittenTo, TcpSink } from "./tcp-sink.ts";

const CHANNELS = 256;
const LINGER_MS = 2000;
const MAX_UNSENT_BYTES = 1024 * 1024;

export interface Reply {
  status?: number;
  headers?: Record<string, string | undefined>;
  body?: string;
  /** Runs once the reply has been written, so that no packet gets ahead of it. */
  afterwards?(): void;
}

/** One RTSP connection: reads requests, answers them in order, and lends out its interleaved channels. */
export class Connection {
  readonly host: string;
  readonly ownUrl: string;
  lastHeardMs = awakeMs();
  /** How long the requests that lead up to the first packet have taken us. */
  startupMs = 0;
  /** Set if the request being answered has been counted as a viewing. */
  viewed: Access["viewed"];
  /** The sessions set up on this connection. Any sign of life on it keeps them all. */
  readonly sessions = new Set<Session>();
  readonly #channels = new Map<number, Session>();
  readonly #drained = new Notifier();
  #bytesWrittenBefore = 0;

  constructor(
    private readonly socket: Socket,
    private readonly log: Log,
    private readonly system: SystemCalls | undefined,
    private readonly accessLog: AccessLog | undefined,
  ) {
    this.host = socket.remoteAddress ?? "";
    this.ownUrl = `${"encrypted" in socket ? "rtsps" : "rtsp"}://${hostAndPort(socket.localAddress ?? "", socket.localPort ?? 0)}`;
    for (const event of ["drain", "close"]) socket.on(event, () => this.#drained.notify());
    socket.on("error", () => {});
  }

  /** The sessions that cannot outlive this connection. */
  get interleavedSessions(): Set<Session> {
    return new Set(this.#channels.values());
  }

  get isClosed(): boolean {
    return this.socket.destroyed;
  }

  /** Serves requests until the connection ends. Nothing is read while one is being answered. */
  async serve(chunks: AsyncIterable<Buffer>, answer: (request: RtspRequest) => Promise<Reply>): Promise<void> {
    const parser = new MessageParser();
    try {
      for await (const chunk of chunks) {
        for (const message of parser.push(chunk)) {
          this.#keepAlive();
          if (message.kind === "request") await this.#respond(message, answer);
        }
      }
    } catch (error) {
      // There is no telling where the next message starts, so this one is the last.
      this.#refuse(toRefusal(error), undefined);
    }
    this.close();
  }

  /** A sink on the channels that the client asked for, or on free ones if those are taken. */
  sinkFor(session: Session, wanted: [number, number] | undefined): Sink {
    const isFree = (pair: readonly number[]): boolean => pair.every((n) => n < CHANNELS && !this.#channels.has(n));
    let channels = wanted ?? [0, 1];
    for (let next = 0; !isFree(channels); next += 2) {
      if (next >= CHANNELS) throw new Refusal(461, "this connection has no free channel");
      channels = [next, next + 1];
    }
    for (const channel of channels) this.#channels.set(channel, session);
    return new TcpSink(this.socket, channels, this.system, () => {
      for (const channel of channels) this.#channels.delete(channel);
    });
  }

  /** A viewer that goes on taking interleaved packets is alive, though it may never say so. */
  noticeProgress(): void {
    const written = bytesWrittenTo(this.socket);
    const isPlaying = [...this.#channels.values()].some((session) => session.state === "playing");
    if (isPlaying && written > this.#bytesWrittenBefore) this.#keepAlive();
    this.#bytesWrittenBefore = written;
    for (const session of this.sessions) if (session.state === "closed") this.sessions.delete(session);
  }

  /** Lets what has been written go out first, but not for long. */
  close(): void {
    this.socket.end();
    if (this.socket.listenerCount("readable") === 0) this.socket.resume();
    setTimeout(() => this.socket.destroy(), LINGER_MS).unref();
    this.socket.unref();
  }

  #keepAlive(): void {
    this.lastHeardMs = awakeMs();
    for (const session of this.sessions) session.lastHeardMs = this.lastHeardMs;
  }

  async #respond(request: RtspRequest, answer: (request: RtspRequest) => Promise<Reply>): Promise<void> {
    const cseq = /^\d{1,10}$/.exec(request.headers.get("cseq") ?? "")?.[0];
    const beganMs = performance.now();
    this.viewed = undefined;
    try {
      if (cseq === undefined) throw new Refusal(400, "the request has no CSeq number");
      const { status = 200, headers, body, afterwards } = await answer(request);
      this.#write(formatResponse(status, { CSeq: cseq, Server: "Covey", ...headers }, body));
      afterwards?.();
      this.#logAccess(request, beganMs, status, body);
    } catch (error) {
      const refusal = toRefusal(error);
      if (refusal.status >= 500 && !(error instanceof Refusal)) {
        this.log.warn({ method: request.method, cause: messageOf(error) }, "an RTSP request failed");
      }
      this.#refuse(refusal, cseq);
      this.#logAccess(request, beganMs, refusal.status, `${refusal.message}\n`);
    }
    // A client that sends requests and reads no replies must not make us queue them.
    while (this.socket.writableLength > MAX_UNSENT_BYTES && !this.isClosed) await this.#drained.next();
  }

  #logAccess({ method, url, headers }: RtspRequest, beganMs: number, status: number, body = ""): void {
    this.accessLog?.({
      address: this.host,
      method,
      url,
      protocol: "RTSP/1.0",
      status,
      bytes: Buffer.byteLength(body),
      userAgent: headers.get("user-agent"),
      beganMs,
      viewed: this.viewed,
    });
  }

  #refuse({ status, message, headers }: Refusal, cseq: string | undefined): void {
    const own = { CSeq: cseq, Server: "Covey", "Content-Type": "text/plain; charset=utf-8" };
    this.#write(formatResponse(status, { ...own, ...headers }, `${message}\n`));
  }

  #write(bytes: Buffer): void {
    if (this.socket.writable) this.socket.write(bytes);
  }
}
