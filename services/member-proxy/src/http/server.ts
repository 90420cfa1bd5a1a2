import { once, setMaxListeners } from "node:events";
import type { Socket } from "node:net";
import { decodePath } from "@covey/library";
import { createWebServer, listen, Refusal, tlsOf } from "@covey/net";
import { type Log, messageOf } from "@covey/runtime";
import { bindingOf, type Settings } from "@covey/settings";
import type { AccessLog } from "../viewing/access-log.ts";
import { describeFailure } from "../viewing/failure-status.ts";
import { watchExchange } from "./access.ts";
import { type ApiParts, serveDescription, serveSearch } from "./api.ts";
import { serveDash } from "./dash.ts";
import { DirectConnections } from "./direct/connections.ts";
import { type Exchange, type HttpRequest, type HttpResponse, sendText, writeHead } from "./exchange.ts";
import { type HlsParts, serveHls } from "./hls.ts";
import { serveMedia } from "./media.ts";
import { type ReceiveParts, serveReceive } from "./receive.ts";
import { type SiteParts, serveSite } from "./site/routes.ts";
import { serveSubtitles } from "./subtitles.ts";
import { type Target, targetOf } from "./target.ts";

const MAX_PIPELINED = 64;
const ALLOWED = "GET, HEAD, OPTIONS";

type HttpParts = HlsParts & ApiParts & ReceiveParts & SiteParts & { log: Log; accessLog: AccessLog | undefined };

interface Connection {
  /** Aborts when it closes. */
  signal: AbortSignal;
  address: string;
  requests: number;
}

export async function serveHttp(
  parts: HttpParts,
  settings: Pick<
    Settings<"member">,
    "host" | "anyPort" | "httpPort" | "shutdownGrace" | "maxConnections" | "tlsCert" | "tlsKey"
  >,
): Promise<{ port: number; close(): Promise<void> }> {
  const connections = new WeakMap<Socket, Connection>();
  let isClosing = false;

  const tls = tlsOf(settings);
  const serve = (request: HttpRequest, response: HttpResponse): Promise<void> | undefined => {
    const connection = connections.get(request.socket);
    if (!connection || connection.requests >= MAX_PIPELINED) return void request.socket.destroy();
    connection.requests++;
    const target = targetOf(request.url ?? "");
    const exchange = toExchange(request, response, target, connection);
    const logAccess = parts.accessLog && watchExchange(parts.accessLog, exchange);
    const finish = (): undefined => {
      logAccess?.();
      connection.requests--;
      if (isClosing) setImmediate(() => server.closeIdleConnections());
    };
    return answer(parts, exchange, target)?.then(finish) ?? finish();
  };
  const server = createWebServer(tls, serve);
  const direct = !tls && parts.system ? DirectConnections.takeOver(server, parts.system, serve) : undefined;
  server.maxConnections = settings.maxConnections;
  server.on(tls ? "secureConnection" : "connection", (socket: Socket) => {
    const closed = new AbortController();
    setMaxListeners(2 * MAX_PIPELINED, closed.signal, socket);
    connections.set(socket, { signal: closed.signal, address: socket.remoteAddress ?? "", requests: 0 });
    socket.once("close", () => closed.abort());
  });

  return {
    port: await listen(server, bindingOf(settings, "httpPort")),
    async close() {
      isClosing = true;
      direct?.closeWhenIdle();
      const cutOff = setTimeout(() => {
        direct?.closeAll();
        server.closeAllConnections();
      }, settings.shutdownGrace);
      await once(server.close(), "close");
      clearTimeout(cutOff);
    },
  };
}

function toExchange(
  request: HttpRequest,
  response: HttpResponse,
  target: Target,
  { address, signal }: Connection,
): Exchange {
  const { signature, rawPath, query, titleQuery } = target;
  return {
    request,
    response,
    address,
    signature,
    rawPath,
    query,
    titleQuery,
    signal,
    beganMs: performance.now(),
    sentBytes: 0,
    viewed: undefined,
  };
}

/** Promises are made only where there is something to wait for, which keeps a cache hit cheap. */
function answer(parts: HttpParts, exchange: Exchange, target: Target): Promise<void> | undefined {
  try {
    return route(parts, exchange, target)?.catch((error) => fail(parts, exchange, error));
  } catch (error) {
    return void fail(parts, exchange, error);
  }
}

function fail({ log }: HttpParts, { request, response, rawPath, signal }: Exchange, error: unknown): void {
  const { status, message, headers } = describeFailure(error);
  if (status >= 500 && !headers && !signal.aborted && !request.socket.destroyed)
    log.warn({ url: rawPath, cause: messageOf(error) }, "an HTTP request failed");
  // Once the head has gone, only a cut connection tells the player that the body is short.
  if (response.headersSent) response.destroy();
  else sendText(response, status, message, headers);
}

function route(parts: HttpParts, exchange: Exchange, target: Target): Promise<void> | undefined {
  const { request, response, rawPath } = exchange;
  parts.access.spend(exchange.address, "any");
  if (request.method === "OPTIONS") {
    const cors = {
      "Access-Control-Allow-Methods": ALLOWED,
      "Access-Control-Allow-Headers": "*",
      "Access-Control-Max-Age": 86_400,
    };
    return void writeHead(response, 204, { Allow: ALLOWED, ...cors }).end();
  }
  if (rawPath === "/api/search" && request.method === "POST") return serveSearch(parts, exchange);
  if (request.method !== "GET" && request.method !== "HEAD") {
    throw new Refusal(405, `${request.method} is not allowed`, { Allow: ALLOWED });
  }
  if (rawPath.startsWith("/media/")) return serveMedia(parts, exchange, target.path);
  if (rawPath.startsWith("/dash/")) return serveDash(parts, exchange, target.path);
  if (rawPath.startsWith("/hls/")) return serveHls(parts, exchange, target.path);
  if (rawPath.startsWith("/subtitles/")) return serveSubtitles(parts, exchange, target.path);
  if (rawPath.startsWith("/receive/")) return serveReceive(parts, exchange, target.path);
  if (rawPath === "/api/search") return serveSearch(parts, exchange);
  if (rawPath.startsWith("/api/description/"))
    return serveDescription(parts, exchange, decodePath(rawPath.slice("/api/description/".length)));
  return serveSite(parts, exchange);
}
