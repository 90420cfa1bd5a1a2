import { randomBytes } from "node:crypto";
import type { Socket } from "node:net";
import { authorization, formatRequest, formatResponse, MessageParser, type RtspResponse } from "@covey/rtsp";
import { dial, explain, type Server } from "./dial.ts";

/** Another server's refusal. */
export class RtspStatusError extends Error {
  constructor(
    readonly response: RtspResponse,
    message: string,
  ) {
    super(message);
  }
}

/** The server wants other credentials, so asking again will not help. */
export class CredentialsError extends RtspStatusError {}

/** What takes the packets of one interleaved channel. */
export interface Receiver {
  /** By a packet's second byte. */
  expects(typeByte: number): boolean;
  receive(packet: Buffer): void;
}

/** A client's RTSP connection: requests in turn, with credentials once they are asked for. */
export class Connection {
  session: string | undefined;
  readonly channels = new Map<number, Receiver>();
  /** Resolves with the cause when the connection has ended. */
  readonly closed: Promise<Error>;
  readonly socket: Socket;
  readonly #parser = new MessageParser();
  #count = 0;
  #keepsAliveBy = "OPTIONS";
  #challenge: string | undefined;
  #answer: ((response: RtspResponse) => void) | undefined;

  constructor(private readonly server: Server) {
    this.socket = dial(server);
    this.closed = new Promise((resolve) =>
      this.socket
        .on("error", (error) => resolve(explain(this.socket, error)))
        .on("close", () => resolve(new Error("it closed the connection"))),
    );
    this.socket.on("data", (chunk) => {
      try {
        for (const message of this.#parser.push(chunk)) {
          if (message.kind === "frame") this.channels.get(message.channel)?.receive(message.packet);
          else if (message.kind === "request")
            this.socket.write(
              formatResponse(/^(OPTIONS|GET_PARAMETER)$/.test(message.method) ? 200 : 501, {
                CSeq: message.headers.get("cseq"),
              }),
            );
          else if (Number(message.headers.get("cseq") ?? this.#count) === this.#count) this.#answer?.(message);
        }
      } catch (error) {
        this.socket.destroy(error as Error);
      }
    });
  }

  /** Throws unless the answer is 200. */
  async ask(method: string, uri: string, headers: Record<string, string | undefined> = {}): Promise<RtspResponse> {
    const silence = (): unknown => this.socket.destroy(new Error(`it did not answer ${method}`));
    const timeout = setTimeout(silence, this.server.timeoutMs);
    const response = await Promise.race([this.#exchange(method, uri, headers), this.closed]);
    clearTimeout(timeout);
    if (response instanceof Error) throw response;
    if (response.status === 200) return response;
    const answered = `it answered ${method} with ${response.status}`;
    if (response.status !== 401 && response.status !== 403) throw new RtspStatusError(response, answered);
    const cause = this.server.url.username
      ? "it refused the user name and password"
      : "it wants a user name and password";
    throw new CredentialsError(response, `${cause} (${answered})`);
  }

  /** To be called before SETUP. Until then, bytes that are not RTSP mean that this is some other kind of server. */
  async prepareSession(uri: string): Promise<void> {
    this.#parser.skipStrayBytes((channel, typeByte) => this.channels.get(channel)?.expects(typeByte) ?? false);
    try {
      const { headers } = await this.ask("OPTIONS", uri);
      if (/\bGET_PARAMETER\b/i.test(headers.get("public") ?? "")) this.#keepsAliveBy = "GET_PARAMETER";
    } catch (error) {
      if (!(error instanceof RtspStatusError)) throw error;
    }
  }

  /** Some servers do not answer while they send packets, and some offer GET_PARAMETER only to refuse it. */
  keepAlive(uri: string): void {
    void this.#exchange(this.#keepsAliveBy, uri).then(({ status }) => {
      if (status < 400 || status === 401 || this.#keepsAliveBy === "OPTIONS") return;
      this.#keepsAliveBy = "OPTIONS";
      this.keepAlive(uri);
    });
  }

  /** Sends a request whose answer does not matter. */
  tell(method: string, uri: string, headers: Record<string, string | undefined> = {}): void {
    const credentials = {
      username: decodeURIComponent(this.server.url.username),
      password: decodeURIComponent(this.server.url.password),
    };
    const request = { method, uri, count: ++this.#count, cnonce: randomBytes(8).toString("hex") };
    const signed = this.#challenge && authorization(this.#challenge, credentials, request);
    if (this.socket.writable)
      this.socket.write(
        formatRequest(method, uri, {
          CSeq: this.#count,
          "User-Agent": "Covey",
          Session: this.session,
          Authorization: signed,
          ...headers,
        }),
      );
  }

  sendFrame(channel: number, packet: Buffer): void {
    if (this.socket.writable)
      this.socket.write(Buffer.concat([Buffer.of(0x24, channel, packet.length >> 8, packet.length), packet]));
  }

  /** Asks once more after a challenge, which may come at any time, as nonces expire. A later request ends the wait. */
  async #exchange(
    method: string,
    uri: string,
    headers: Record<string, string | undefined> = {},
  ): Promise<RtspResponse> {
    const send = (): Promise<RtspResponse> =>
      new Promise((resolve) => {
        this.#answer = resolve;
        this.tell(method, uri, headers);
      });
    const response = await send();
    if (response.status !== 401 || !this.server.url.username) return response;
    this.#challenge = response.headers.get("www-authenticate");
    return send();
  }
}
