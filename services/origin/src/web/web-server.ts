import type { IncomingHttpHeaders } from "node:http";
import { unescape as percentDecode } from "node:querystring";
import { encodePath, LibraryError, notFound } from "@covey/library";
import type { WireMeter } from "@covey/net";
import { messageOf } from "@covey/runtime";
import { LRUCache } from "lru-cache";
import type { Dispatcher } from "undici";
import { Host } from "./host.ts";
import { Patience } from "./patience.ts";

const MAX_REDIRECTS = 3;
const MAX_DETOURS = 1000;
const DETOUR_MS = 300_000;
const COMMON_HEADERS = { "accept-encoding": "identity", "user-agent": "Covey" };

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

interface AskOptions {
  query?: string;
  /** It may go straight to where the last such request was redirected, so the library's server may not hear of it. */
  mayShortcut?: boolean;
  /** Called when a try has failed, though more may follow. */
  onTrouble?(): void;
}

/** The HTTP server, or bucket, that an origin reads. Nothing outside its base URL and the allowed ones is ever asked for. */
export class WebServer {
  readonly #base: URL;
  readonly #bases: URL[];
  readonly #hosts = new Map<string, Host>();
  /** They go to the library's own host alone. */
  readonly #ownHeaders: Record<string, string>;
  /** Where files were last found, which saves each range a round trip. */
  readonly #detours = new LRUCache<string, URL>({ max: MAX_DETOURS, ttl: DETOUR_MS });
  #isClosed = false;

  constructor(
    base: URL,
    private readonly timeoutMs: number,
    private readonly meter: WireMeter,
    private readonly authoriser?: Authoriser,
    { allowed = [], headers = {} }: { allowed?: readonly URL[]; headers?: Record<string, string> } = {},
  ) {
    this.#bases = [base, ...allowed].map(({ origin, pathname }) => new URL(origin + pathname.replace(/\/?$/, "/")));
    this.#base = this.#bases[0];
    this.#hostOf(this.#base);
    this.#ownHeaders = { ...headers };
    if (base.username || base.password) {
      // A % that begins no escape is taken as itself.
      const credentials = percentDecode(`${base.username}:${base.password}`);
      this.#ownHeaders.authorization = `Basic ${Buffer.from(credentials).toString("base64")}`;
    }
  }

  /** Whether requests carry something that the server may take for a credential. */
  get hasCredentials(): boolean {
    return Object.keys(this.#ownHeaders).some((name) => !/^(user-agent|host|accept.*)$/.test(name));
  }

  get receivedBytes(): number {
    return [...this.#hosts.values()].reduce((sum, { connections }) => sum + connections.receivedBytes, 0);
  }

  /** Any answer but a redirect, a 404 or a passing failure, which is retried. The caller reads or drops the body. */
  async ask(
    method: "GET" | "HEAD",
    path: string,
    headers: Record<string, string> = {},
    { query, mayShortcut, onTrouble }: AskOptions = {},
  ): Promise<Answer> {
    const first = new URL(`${this.#base.href}${encodePath(path)}${query ? `?${query}` : ""}`);
    const shortcut = mayShortcut && (await this.#tryDetour(method, first, headers));
    if (shortcut) return shortcut;
    this.#detours.delete(first.href);
    for (let url = first, redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      const answer = await this.#send(url, { method, headers }, onTrouble).catch((error) => {
        throw upstreamFault(path, messageOf(error));
      });
      const { status } = answer;
      const location = status >= 300 && status < 400 ? answer.headers.location : undefined;
      const isAway = !isUnder(url, this.#base);
      // A URL that is signed for GET refuses HEAD, which the caller expects.
      const isRefusedAway = isAway && method === "GET" && (status === 401 || status === 403);
      if (!location && !isRefusedAway && status !== 404 && status !== 410) {
        if (isAway && mayShortcut && status < 300) this.#detours.set(first.href, url);
        return answer;
      }
      drop(answer);
      if (isRefusedAway) throw upstreamFault(path, `it redirects to ${url.origin}, which refuses with ${status}`);
      if (!location) throw notFound(path);
      url = this.#follow(path, url, location);
    }
    throw upstreamFault(path, "it redirects too often");
  }

  /** One request to the library's own host, with retries. A redirect is not followed. */
  send(method: string, url: URL, headers: Record<string, string>, body?: string): Promise<Answer> {
    return this.#send(url, { method, headers, body });
  }

  patience(): Patience {
    return new Patience(this);
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.all([...this.#hosts.values()].map((host) => host.close()));
  }

  /** Undefined if there is none, or it no longer works: a signed URL expires, and is then asked for anew. */
  async #tryDetour(method: string, first: URL, headers: Record<string, string>): Promise<Answer | undefined> {
    const url = this.#detours.get(first.href);
    const answer = url && (await this.#send(url, { method, headers }).catch(() => undefined));
    if (!answer || answer.status < 300) return answer;
    drop(answer);
    return undefined;
  }

  #follow(path: string, from: URL, location: string): URL {
    if (!URL.canParse(location, from.href)) throw upstreamFault(path, "it redirects to something that is no URL");
    const url = new URL(location, from);
    // A server redirects to add a slash when the path is a folder's.
    if (url.pathname.endsWith("/")) throw notFound(path);
    if (this.#bases.some((base) => isUnder(url, base))) return url;
    const where = `it redirects to somewhere on ${url.origin} outside ${this.#base.href}`;
    throw upstreamFault(path, `${where}; --upstream-allow lists further bases`);
  }

  #hostOf({ origin }: URL): Host {
    if (this.#isClosed) throw new Error("the origin is closing");
    const host = this.#hosts.get(origin) ?? new Host(origin, this.timeoutMs, this.meter);
    this.#hosts.set(origin, host);
    return host;
  }

  async #send(url: URL, wanted: Omit<Request, "path">, onTrouble?: () => void): Promise<Answer> {
    const isOwn = url.origin === this.#base.origin;
    const headers = { ...COMMON_HEADERS, ...(isOwn && this.#ownHeaders), ...wanted.headers };
    const plain = { ...wanted, path: url.pathname + url.search, headers };
    const authoriser = isOwn ? this.authoriser : undefined;
    const answer = await this.#askPatiently(this.#hostOf(url), () => authoriser?.sign(plain) ?? plain, onTrouble);
    await authoriser?.check(answer);
    return answer;
  }

  async #askPatiently(host: Host, request: () => Request, onTrouble?: () => void): Promise<Answer> {
    const patience = this.patience();
    for (let { pool } = host; ; pool = host.retries) {
      try {
        // Left to itself, undici closes the connection after a HEAD.
        const response = await pool.request({ ...request(), reset: pool === host.retries });
        const answer = { status: response.statusCode, headers: response.headers, body: response.body };
        if (answer.status !== 429 && (answer.status < 500 || answer.status === 501)) return answer;
        drop(answer);
        throw new Error(`it answers ${answer.status}`);
      } catch (error) {
        onTrouble?.();
        if (pool.destroyed || !(await patience.allowsRetry(error))) throw error;
      }
    }
  }
}

/** Many servers decode a path before they resolve its dots, so that `..%2F` leads out too. */
function isUnder(url: URL, base: URL): boolean {
  const climbs = /[/\\]\.\.([/\\;]|$)/.test(percentDecode(url.pathname));
  return url.origin === base.origin && url.pathname.startsWith(base.pathname) && !climbs;
}

export function upstreamFault(path: string, cause: string): LibraryError {
  return new LibraryError("unavailable", `cannot read ${path} from the upstream server: ${cause}`);
}

/** Reads a short body to its end, which keeps the connection, and cuts a long one off. */
export function drop({ body }: Answer): void {
  body.dump({ limit: 16 * 1024 }).catch(() => {});
}
