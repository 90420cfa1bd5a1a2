import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { collectDefaultMetrics, Registry } from "prom-client";
import { messageOf } from "./errors.ts";
import { type Binding, listen } from "./listen.ts";
import type { Metrics } from "./metrics.ts";

interface AdminOptions {
  binding: Binding;
  metrics: Metrics;
  /** What keeps the service from being ready, or undefined when it is. */
  whyNotReady(): string | undefined;
  /** GET routes by path; each result is sent as JSON. */
  routes?: Record<string, (query: URLSearchParams) => unknown>;
}

let processMetrics: Registry | undefined;

/** Serves /metrics, /healthz, /readyz and a service's own JSON routes. */
export async function serveAdmin(options: AdminOptions): Promise<{ port: number; close(): void }> {
  const server = createServer((request, response) => {
    answer(options, request, response).catch((error) => sendJson(response, 503, { error: messageOf(error) }));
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
  if (request.method !== "GET" && request.method !== "HEAD") {
    return sendJson(response.setHeader("Allow", "GET, HEAD"), 405, { error: `${request.method} is not allowed` });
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
  const route = options.routes?.[path];
  if (!route) return sendJson(response, 404, { error: `no such route: ${path}` });
  sendJson(response, 200, await route(new URLSearchParams(query)));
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
