import type { IncomingHttpHeaders } from "node:http";
import { unescape as percentDecode } from "node:querystring";
import { encodePath, LibraryError, notFound } from "@covey/library";
import { messageOf, pause } from "@covey/runtime";
import { type Dispatcher, Pool } from "undici";

export const RETRY_PAUSES_MS = [100, 500];
const MAX_REDIRECTS = 3;
const CONNECTIONS = 64;

export interface Answer {
  status: number;
  headers: IncomingHttpHeaders;
  body: Dispatcher.ResponseData["body"];
}

/** The one HTTP server, or bucket, that an origin reads. Nothing outside its base URL is ever asked for. */
export class WebServer {
  readonly #base: URL;
  readonly #pool: Pool;
  readonly #headers: Record<string, string> = { "accept-encoding": "identity", "user-agent": "Covey" };

  constructor(base: URL, timeoutMs: number) {
    this.#base = new URL(base.pathname.replace(/\/?$/, "/"), base.origin);
    const timeouts = { connectTimeout: timeoutMs, headersTimeout: timeoutMs, bodyTimeout: timeoutMs };
    this.#pool = new Pool(base.origin, { connections: CONNECTIONS, ...timeouts });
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
      const answer = await this.#askPatiently(method, url, headers).catch((error) => {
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

  close(): Promise<void> {
    return this.#pool.destroy();
  }

  async #askPatiently(method: string, url: URL, headers: Record<string, string>): Promise<Answer> {
    for (let attempt = 0; ; attempt++) {
      try {
        const request = { method, path: url.pathname + url.search, headers: { ...this.#headers, ...headers } };
        const response = await this.#pool.request(request);
        const answer = { status: response.statusCode, headers: response.headers, body: response.body };
        if (answer.status !== 429 && (answer.status < 500 || answer.status === 501)) return answer;
        drop(answer);
        throw new Error(`it answers ${answer.status}`);
      } catch (error) {
        if (attempt === RETRY_PAUSES_MS.length || this.#pool.destroyed) throw error;
        await pause(RETRY_PAUSES_MS[attempt]);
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
