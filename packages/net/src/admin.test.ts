import { Metrics } from "@covey/runtime";
import { expect, onTestFinished, test } from "vitest";
import { serveAdmin } from "./admin.ts";

async function serve(options = {}, port = 0) {
  const binding = { host: "127.0.0.1", port, flag: "--admin-port" };
  const admin = await serveAdmin({ binding, metrics: new Metrics(), whyNotReady: () => undefined, ...options });
  onTestFinished(admin.close);
  const get = async (path) => {
    const response = await fetch(`http://127.0.0.1:${admin.port}${path}`);
    return `${response.status} ${(await response.text()).trim()}`;
  };
  return { port: admin.port, get };
}

test("a service that is alive but not ready says why", async () => {
  const { get } = await serve({ whyNotReady: () => "no catalogue yet" });
  expect([await get("/healthz"), await get("/readyz")]).toEqual(["200 ok", "503 no catalogue yet"]);
});

test("a route gets its whole query, and its failure is an answer", async () => {
  const views = { "/echo": Object.fromEntries, "/fail": () => Promise.reject(new Error("no leader")) };
  const { get } = await serve({ views });
  expect(await get("/echo?q=why?&n=1")).toBe('200 {"q":"why?","n":"1"}');
  expect(await get("/fail")).toBe('503 {"error":"no leader"}');
  expect(await get("/other")).toMatch(/^404/);
});

test("labelled counters show from zero and are not changed by a scrape", async () => {
  const metrics = new Metrics();
  metrics.counterBy("bytes_total", "Bytes", "source", ["local", "peer"])("peer", 5);
  const { get } = await serve({ metrics });
  for (let scrape = 0; scrape < 2; scrape++) {
    expect(await get("/metrics")).toContain('bytes_total{source="local"} 0\nbytes_total{source="peer"} 5\n');
  }
});

test("a port in use names the flag to change", async () => {
  await expect(serve({}, (await serve()).port)).rejects.toThrow("the port is in use; choose another with --admin-port");
});
