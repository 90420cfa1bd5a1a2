import type { IncomingMessage, ServerResponse } from "node:http";
import { type Metrics, messageOf } from "@covey/runtime";
import { collectDefaultMetrics, Registry } from "prom-client";
import { createWebServer, Refusal, readBody } from "./http.ts";
import { type Binding, isLoopback, listen } from "./listen.ts";
import { isSameSecret } from "./signed-urls.ts";
import type { Identity } from "./tls.ts";

const MAX_CONNECTIONS = 1024;
const MAX_BODY_BYTES = 64 * 1024;
/** Uploads are held in memory. */
const MAX_UPLOADING_BYTES = 256 * 1024 * 1024;

/** By path. Each result is sent as JSON. */
export interface AdminRoutes {
  /** GET. */
  views?: Record<string, (query: URLSearchParams, isOperator: boolean) => unknown>;
  /** POST, with a JSON object. */
  actions?: Record<string, (body: Record<string, unknown>, query: URLSearchParams) => unknown>;
  /** POST, with bytes. */
  uploads?: Record<string, Upload>;
}

interface Upload {
  maxBytes: number;
  take(body: Buffer, query: URLSearchParams): unknown;
}

interface AdminOptions extends AdminRoutes {
  binding: Binding;
  tls?: Identity;
  token?: string;
  metrics: Metrics;
  /** What keeps the service from being ready, or undefined when it is. */
  whyNotReady(): string | undefined;
  /** Web pages by path. */
  pageAt?(path: string): Promise<{ headers: Record<string, string>; body: Buffer }> | undefined;
}

let processMetrics: Registry | undefined;
let uploadingBytes = 0;

/** Serves /metrics, /healthz, /readyz and a service's own JSON routes. */
export async function serveAdmin(options: AdminOptions): Promise<{ port: number; scheme: string; close(): void }> {
  const server = createWebServer(options.tls, (request, response) => {
    answer(options, request, response).catch((error) =>
      sendJson(response, error instanceof Refusal ? error.status : 503, { error: messageOf(error) }),
    );
  });
  server.maxConnections = MAX_CONNECTIONS;
  const port = await listen(server, options.binding);
  return {
    port,
    scheme: options.tls ? "https" : "http",
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
}

async function answer(options: AdminOptions, request: IncomingMessage, response: ServerResponse): Promise<void> {
  const [path, query] = (request.url ?? "/").split(/\?(.*)/);
  const action = options.actions?.[path] ?? options.uploads?.[path];
  if (action && request.method === "POST") {
    const refusal = whyNotOperator(options, request);
    if (refusal) throw refusal;
    const parameters = new URLSearchParams(query);
    const result =
      typeof action === "function" ? action(await readJson(request), parameters) : upload(action, request, parameters);
    return sendJson(response, 200, await result);
  }
  if (action || (request.method !== "GET" && request.method !== "HEAD")) {
    return sendJson(response.setHeader("Allow", action ? "POST" : "GET, HEAD"), 405, {
      error: `${request.method} is not allowed`,
    });
  }
  if (path === "/healthz") return sendText(response, 200, "ok\n");
  if (path === "/readyz") {
    const reason = options.whyNotReady();
    return sendText(response, reason ? 503 : 200, `${reason ?? "ok"}\n`);
  }
  if (path === "/metrics") {
    const text = await Registry.merge([options.metrics.registry, metricsOfProcess()]).metrics();
    return sendText(response, 200, text, Registry.PROMETHEUS_CONTENT_TYPE);
  }
  const page = await options.pageAt?.(path);
  if (page) return void response.writeHead(200, page.headers).end(page.body);
  const route = options.views?.[path];
  if (!route) return sendJson(response, 404, { error: `no such route: ${path}` });
  sendJson(response, 200, await route(new URLSearchParams(query), !whyNotOperator(options, request)));
}

function whyNotOperator({ token, binding }: AdminOptions, { headers }: IncomingMessage): Refusal | undefined {
  if (token) {
    const given = /^Bearer +(\S+)$/i.exec(headers.authorization ?? "")?.[1];
    return given && isSameSecret(given, token)
      ? undefined
      : new Refusal(401, given ? "the admin token is wrong" : "this needs the admin token");
  }
  if (!isLoopback(binding.host))
    return new Refusal(403, `admin actions are off: this head listens on ${binding.host} and has no --admin-token`);
  // Another site can point a name of its own at this machine, but it cannot make that name a loopback one.
  const { host = "", origin } = headers;
  const isOwnPage = isLoopback(host.replace(/:\d+$/, "")) && (origin === undefined || origin.endsWith(`://${host}`));
  return isOwnPage
    ? undefined
    : new Refusal(
        403,
        "without --admin-token, admin actions are taken only from this machine and the head's own pages",
      );
}

/** Another site's page cannot send this content type without asking first, and is never told yes. */
async function readJson(request: IncomingMessage): Promise<Record<string, unknown>> {
  if (!/^application\/json\b/i.test(request.headers["content-type"] ?? ""))
    throw new Refusal(415, "the body must be application/json");
  const text = (await readBody(request, MAX_BODY_BYTES)).toString();
  try {
    return { ...JSON.parse(text) };
  } catch (error) {
    throw new Refusal(400, `the body is not JSON: ${messageOf(error)}`);
  }
}

async function upload({ maxBytes, take }: Upload, request: IncomingMessage, query: URLSearchParams): Promise<unknown> {
  // As with JSON, another site's page cannot send this type.
  if (request.headers["content-type"] !== "application/octet-stream")
    throw new Refusal(415, "the body must be application/octet-stream");
  const bytes = Math.min(maxBytes, Number(request.headers["content-length"] ?? maxBytes));
  if (uploadingBytes + bytes > MAX_UPLOADING_BYTES) throw new Refusal(503, "too much is being uploaded at once");
  uploadingBytes += bytes;
  try {
    return await take(await readBody(request, maxBytes), query);
  } finally {
    uploadingBytes -= bytes;
  }
}

/** CPU, memory and event-loop lag belong to the process, so services that share one share these. */
function metricsOfProcess(): Registry {
  if (!processMetrics) {
    processMetrics = new Registry();
    // Sampling the loop a hundred times a second costs as much as several viewers, so only the lag at each scrape is kept.
    collectDefaultMetrics({ register: processMetrics, eventLoopMonitoringPrecision: 3_600_000 });
    for (const name of ["min", "max", "mean", "stddev", "p50", "p90", "p99"])
      processMetrics.removeSingleMetric(`nodejs_eventloop_lag_${name}_seconds`);
    // These gauges end in _total, which Prometheus keeps for counters; their labelled twins remain.
    for (const kind of ["handles", "requests", "resources"]) {
      processMetrics.removeSingleMetric(`nodejs_active_${kind}_total`);
    }
  }
  return processMetrics;
}

function sendText(response: ServerResponse, status: number, text: string, type = "text/plain; charset=utf-8"): void {
  response
    .writeHead(status, { "Content-Type": type, "Cache-Control": "no-store", "X-Content-Type-Options": "nosniff" })
    .end(text);
}

function sendJson(response: ServerResponse, status: number, value: unknown): void {
  if (status === 401) response.setHeader("WWW-Authenticate", "Bearer");
  sendText(response, status, `${JSON.stringify(value)}\n`, "application/json");
}
