import { type OutgoingHttpHeaders, STATUS_CODES } from "node:http";
import type { Socket } from "node:net";
import { WEB_LIMITS } from "@covey/net";
import { descriptorOf, type SystemCalls } from "../../system/system-calls.ts";
import type { HttpRequest, HttpResponse } from "../exchange.ts";

const BAD_VALUE = /[^\t\x20-\x7e\x80-\xff]/;
const KEEP_ALIVE = `Connection: keep-alive\r\nKeep-Alive: timeout=${WEB_LIMITS.keepAliveTimeout / 1000}\r\n\r\n`;
const STATUS_LINES = Array.from({ length: 600 }, (_, status) => `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n`);
const CLOSE = "Connection: close\r\n\r\n";

/** Used only between two waits, so one serves every response. */
const outbox = Buffer.allocUnsafeSlow(16 * 1024);
const fixedLines = new WeakMap<readonly string[], string>();
let date = { second: 0, line: "" };

/** A response that goes straight to the kernel. Only what the kernel will not take at once is left to Node's stream. */
export class DirectResponse implements HttpResponse {
  readonly joinsHeadToBody = true;
  readonly socket: Socket;
  statusCode = 200;
  headersSent = false;
  isEnded = false;
  /** The lines of the head that have yet to go. */
  #head = "";
  #length: number | undefined;

  constructor(
    readonly req: HttpRequest,
    private readonly system: SystemCalls,
    /** The connection closes after it. */
    public isLast: boolean,
  ) {
    this.socket = req.socket;
  }

  get writableLength(): number {
    return this.socket.writableLength;
  }

  setHeader(name: string, value: string): void {
    this.#head += this.#line(name, value);
  }

  writeHead(status: number, headers: OutgoingHttpHeaders | string[]): this {
    let head = "";
    if (Array.isArray(headers))
      for (let i = 0; i < headers.length; i += 2) head += this.#line(headers[i], headers[i + 1]);
    else for (const [name, value] of Object.entries(headers)) head += this.#line(name, `${value}`);
    this.#endHead(status, head);
    return this;
  }

  writeFixedHead(status: number, fixed: readonly string[], own: readonly string[]): void {
    let lines = fixedLines.get(fixed);
    if (lines === undefined) {
      // Joined, and so one flat string, which is quicker to copy than a chain of pieces.
      lines = fixed.map((name, i) => (i % 2 === 0 ? this.#line(name, fixed[i + 1]) : "")).join("");
      fixedLines.set(fixed, lines);
    }
    for (let i = 0; i < own.length; i += 2) lines += this.#uncheckedLine(own[i], own[i + 1]);
    this.#endHead(status, lines);
  }

  flushHeaders(): void {
    if (this.#head === "") return;
    const hasBody = this.#mayHaveBody && this.#length !== 0;
    this.isLast ||= hasBody && this.#length === undefined;
    const head = this.#head + (this.isLast ? CLOSE : KEEP_ALIVE);
    this.#head = "";
    if (head.length > outbox.length) this.socket.write(head, "latin1");
    else this.#send(outbox, outbox.write(head, "latin1"), hasBody);
  }

  write(bytes: Buffer | string, onWritten?: (error?: Error | null) => void): void {
    this.flushHeaders();
    this.socket.write(bytes, onWritten);
  }

  end(content?: Buffer | string): void {
    const body = typeof content === "string" ? Buffer.from(content) : content;
    this.isEnded = true;
    if (this.#head !== "" && this.#length === undefined && this.#mayHaveBody)
      this.setHeader("Content-Length", `${body?.length ?? 0}`);
    this.flushHeaders();
    if (body?.length && this.#mayHaveBody) this.#send(body, body.length, false);
  }

  destroy(): void {
    this.socket.destroy();
  }

  get #mayHaveBody(): boolean {
    return this.req.method !== "HEAD" && this.statusCode !== 204 && this.statusCode !== 304;
  }

  #endHead(status: number, lines: string): void {
    this.#head = STATUS_LINES[status] + this.#head + lines + dateLine();
    this.statusCode = status;
    this.headersSent = true;
  }

  #line(name: string, value: string): string {
    if (BAD_VALUE.test(value)) throw new Error(`the ${name} header has a character that HTTP does not allow`);
    return this.#uncheckedLine(name, value);
  }

  #uncheckedLine(name: string, value: string): string {
    // It is written last, by `flushHeaders`.
    if (name === "Connection") {
      this.isLast ||= value === "close";
      return "";
    }
    if (name === "Content-Length") this.#length = Number(value);
    return `${name}: ${value}\r\n`;
  }

  #send(bytes: Buffer, length: number, hasMore: boolean): void {
    const { socket } = this;
    const descriptor = descriptorOf(socket);
    if (descriptor === undefined) return;
    const sent = socket.writableLength === 0 ? this.system.send(descriptor, bytes, length, hasMore) : 0;
    // Node takes the rest, and so is the one to meet any error.
    if (sent < length) socket.write(Buffer.from(bytes.subarray(sent, length)));
  }
}

function dateLine(): string {
  const second = Math.floor(Date.now() / 1000);
  if (second !== date.second) date = { second, line: `Date: ${new Date(1000 * second).toUTCString()}\r\n` };
  return date.line;
}
