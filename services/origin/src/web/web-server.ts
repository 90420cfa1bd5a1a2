import type { IncomingHttpHeaders } from "node:http";
import type { Socket } from "node:net";
import { unescape as percentDecode } from "node:querystring";
import { encodePath, LibraryError, notFound } from "@covey/library";
import type { WireMeter } from "@covey/net";
import { messageOf } from "@covey/runtime";
import { type Dispatcher, Pool } from "undici";
import { Connections, KEEP_ALIVE_MS } from "./connections.ts";
import { Patience } from "./patience.ts";

const MAX_REDIRECTS = 3;
const CONNECTIONS = 64;

export interface Answer {
  status: number;
  headers: IncomingHttpHeaders;
  body: Dispatcher.ResponseData["body"];
}

export interface Request {
  method: string;
  /** With the query. */
  path: string;
  headers: Record<string, string>;
  body?: string;
}

/** How a kind of server wants its requests authorised, and how it says no. */
export interface Authoriser {
  /** Called for each try, and only for the library's own host. */
  sign(request: Request): Request;
  /** Throws if the answer is a refusal. */
  check(answer: Answer): Promise<void>;
}

/** The one HTTP server, or bucket, that an origin reads. Nothing outside its base URL is ever asked for. */
export class WebServer {
  readonly #base: URL;
  readonly #connections: Connections;
  readonly #pool: Pool;
  /** A new connection for each request: after a reboot or a change of address, all the kept ones are dead. */
  readonly #retries: Pool;
  readonly #headers: Record<string, string> = { "accept-encoding": "identity", "user-agent": "Covey" };

  constructor(
    base: URL,
    timeoutMs: number,
    meter: WireMeter,
    private readonly authoriser?: Authoriser,
  ) {
    this.#base = new URL(base.pathname.replace(/\/?$/, "/"), base.origin);
    this.#connections = new Connections(this.#base, timeoutMs, meter);
    const poolOf = (connect: () => Promise<Socket>, options: Pool.Options): Pool =>
      new Pool(base.origin, {
        connections: CONNECTIONS,
        connect: (_, done) =>
          connect().then(
            (socket) => done(null, socket),
            (error) => done(error, null),
          ),
        headersTimeout: timeoutMs,
        bodyTimeout: timeoutMs,
        ...options,
      });
    this.#pool = poolOf(() => this.#connections.take(), { keepAliveTimeout: KEEP_ALIVE_MS });
    this.#retries = poolOf(() => this.#connections.open(), { pipelining: 0 });
    if (base.username || base.password) {
      // A % that begins no escape is taken as itself.
      const credentials = percentDecode(`${base.username}:${base.password}`);
      this.#headers.authorization = `Basic ${Buffer.from(credentials).toString("base64")}`;
    }
  }

  /** Any answer but a redirect, a 404 or a passing failure, which is retried. The caller reads or drops the body. */
  async ask(method: "GET" | "HEAD", path: string, headers: Record<string, string> = {}): Promise<Answer> {
    let url = new URL(`${this.#base.href}${encodePath(path)}`);
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      const answer = await this.send(method, url, headers).catch((error) => {
        throw upstreamFault(path, messageOf(error));
      });
      const location = answer.status >= 300 && answer.status < 400 ? answer.headers.location : undefined;
      if (!location && answer.status !== 404 && answer.status !== 410) return answer;
      drop(answer);
      if (!location) throw notFound(path);
      url = URL.canParse(location, url.href) ? new URL(location, url) : new URL("about:blank");
      // A server redirects to add a slash when the path is a folder's.
      if (url.pathname.endsWith("/")) throw notFound(path);
      if (url.origin !== this.#base.origin || !url.pathname.startsWith(this.#base.pathname)) {
        throw upstreamFault(path, `it redirects to somewhere outside ${this.#base.href}`);
      }
    }
    throw upstreamFault(path, "it redirects too often");
  }

  /** One request to the library's own host, with retries. A redirect is not followed. */
  async send(method: string, url: URL, headers: Record<string, string>, body?: string): Promise<Answer> {
    const answer = await this.#askPatiently(method, url, headers, body);
    await this.authoriser?.check(answer);
    return answer;
  }

  patience(): Patience {
    return new Patience(this.#connections);
  }

  async close(): Promise<void> {
    const destroyed = Promise.all([this.#pool.destroy(), this.#retries.destroy()]);
    this.#connections.close();
    await destroyed;
  }

  async #askPatiently(method: string, url: URL, headers: Record<string, string>, body?: string): Promise<Answer> {
    const patience = this.patience();
    for (let pool = this.#pool; ; pool = this.#retries) {
      try {
        const plain = { method, path: url.pathname + url.search, headers: { ...this.#headers, ...headers }, body };
        const request = this.authoriser?.sign(plain) ?? plain;
        // Left to itself, undici closes the connection after a HEAD.
        const response = await pool.request({ ...request, reset: pool === this.#retries });
        const answer = { status: response.statusCode, headers: response.headers, body: response.body };
        if (answer.status !== 429 && (answer.status < 500 || answer.status === 501)) return answer;
        drop(answer);
        throw new Error(`it answers ${answer.status}`);
      } catch (error) {
        if (pool.destroyed || !(await patience.allowsRetry(error))) throw error;
      }
    }
  }
}

export function upstreamFault(path: string, cause: string): LibraryError {
  return new LibraryError("unavailable", `cannot read ${path} from the upstream server: ${cause}`);
}

/** Reads a short body to its end, which keeps the connection, and cuts a long one off. */
export function drop({ body }: Answer): void {
  body.dump({ limit: 16 * 1024 }).catch(() => {});
}
