import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { collectDefaultMetrics, Registry } from "prom-client";
import { messageOf } from "./errors.ts";
import { Refusal, readBody } from "./http.ts";
import { type Binding, listen } from "./listen.ts";
import type { Metrics } from "./metrics.ts";

const MAX_BODY_BYTES = 64 * 1024;

/** By path. Each result is sent as JSON. */
export interface AdminRoutes {
  /** GET. */
  views?: Record<string, (query: URLSearchParams) => unknown>;
  /** POST, with a JSON object. */
  actions?: Record<string, (body: Record<string, unknown>, query: URLSearchParams) => unknown>;
}

interface AdminOptions extends AdminRoutes {
  binding: Binding;
  metrics: Metrics;
  /** What keeps the service from being ready, or undefined when it is. */
  whyNotReady(): string | undefined;
  /** Web pages by path. */
  pageAt?(path: string): Promise<{ headers: Record<string, string>; body: Buffer }> | undefined;
}

let processMetrics: Registry | undefined;

/** Serves /metrics, /healthz, /readyz and a service's own JSON routes. */
export async function serveAdmin(options: AdminOptions): Promise<{ port: number; close(): void }> {
  const server = createServer((request, response) => {
    answer(options, request, response).catch((error) =>
      sendJson(response, error instanceof Refusal ? error.status : 503, { error: messageOf(error) }),
    );
  });
  const port = await listen(server, options.binding);
  return {
    port,
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
}

async function answer(options: AdminOptions, request: IncomingMessage, response: ServerResponse): Promise<void> {
  const [path, query] = (request.url ?? "/").split(/\?(.*)/);
  const action = options.actions?.[path];
  if (action && request.method === "POST") {
    return sendJson(response, 200, await action(await readJson(request), new URLSearchParams(query)));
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
  sendJson(response, 200, await route(new URLSearchParams(query)));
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

/** CPU, memory and event-loop lag belong to the process, so services that share one share these. */
function metricsOfProcess(): Registry {
  if (!processMetrics) {
    processMetrics = new Registry();
    collectDefaultMetrics({ register: processMetrics });
    // These gauges end in _total, which Prometheus keeps for counters; their labelled twins remain.
    for (const kind of ["handles", "requests", "resources"]) {
      processMetrics.removeSingleMetric(`nodejs_active_${kind}_total`);
    }
  }
  return processMetrics;
}

function sendText(response: ServerResponse, status: number, text: string, type = "text/plain; charset=utf-8"): void {
  response.writeHead(status, { "Content-Type": type, "Cache-Control": "no-store" }).end(text);
}

function sendJson(response: ServerResponse, status: number, value: unknown): void {
  sendText(response, status, `${JSON.stringify(value)}\n`, "application/json");
}
