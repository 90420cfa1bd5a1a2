import { randomBytes } from "node:crypto";
import { connect, type Socket } from "node:net";
import {
  authorization,
  formatRequest,
  formatResponse,
  type InterleavedFrame,
  MessageParser,
  type RtspResponse,
} from "@covey/rtsp";

/** Another server's refusal. */
export class RtspStatusError extends Error {
  constructor(
    readonly response: RtspResponse,
    method: string,
  ) {
    super(
      `it answered ${method} with ${response.status}${response.status === 401 ? "; check the user name and password" : ""}`,
    );
  }
}

/** A client's RTSP connection: requests in turn, with credentials once they are asked for. */
export class Connection {
  session: string | undefined;
  onFrame: (frame: InterleavedFrame) => void = () => {};
  /** Resolves with the cause when the connection has ended. */
  readonly closed: Promise<Error>;
  readonly socket: Socket;
  #count = 0;
  #challenge: string | undefined;
  #answer: ((response: RtspResponse) => void) | undefined;

  constructor(
    private readonly url: URL,
    private readonly timeoutMs: number,
  ) {
    const parser = new MessageParser();
    this.socket = connect({ host: url.hostname.replace(/^\[|\]$/g, ""), port: Number(url.port || 554), noDelay: true });
    this.closed = new Promise((resolve) =>
      this.socket.on("error", resolve).on("close", () => resolve(new Error("it closed the connection"))),
    );
    this.socket.on("data", (chunk) => {
      try {
        for (const message of parser.push(chunk)) {
          if (message.kind === "frame") this.onFrame(message);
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
    let response = await this.#exchange(method, uri, headers);
    if (response.status === 401 && this.url.username) {
      this.#challenge = response.headers.get("www-authenticate");
      response = await this.#exchange(method, uri, headers);
    }
    if (response.status !== 200) throw new RtspStatusError(response, method);
    return response;
  }

  /** Sends a request whose answer does not matter. */
  tell(method: string, uri: string, headers: Record<string, string | undefined> = {}): void {
    const credentials = {
      username: decodeURIComponent(this.url.username),
      password: decodeURIComponent(this.url.password),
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

  async #exchange(method: string, uri: string, headers: Record<string, string | undefined>): Promise<RtspResponse> {
    const timeout = setTimeout(() => this.socket.destroy(new Error(`it did not answer ${method}`)), this.timeoutMs);
    const answer = new Promise<RtspResponse>((resolve) => {
      this.#answer = resolve;
    });
    this.tell(method, uri, headers);
    const outcome = await Promise.race([answer, this.closed]);
    clearTimeout(timeout);
    if (outcome instanceof Error) throw outcome;
    return outcome;
  }
}
