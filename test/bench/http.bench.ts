import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { certificate } from "../support/certificate.ts";
import { startCluster } from "../support/cluster.ts";
import { runProgram } from "../support/covey.ts";
import { ask, hash, hlsUrl, noise } from "../support/http.ts";
import { scratchFolder } from "../support/scratch.ts";
import { filmAt } from "./films.ts";
import { alternate, cpuSeconds, dimension, type Figure, MIB, pin, report } from "./harness.ts";
import { startNginxCache, startVarnish } from "./peers.ts";

const SECONDS = dimension("SECONDS", 4);
/** Node compiles its hot code during the first ten thousand requests or so. */
const WARM_UP_SECONDS = dimension("WARM_UP_SECONDS", 10);
const SIZE = 256 * MIB;

interface Server {
  url: string;
  pid: number;
  folder?: string;
}
type Request = [path: string, range?: string];

const ranges = (bytes: number, count: number): Request[] =>
  Array.from({ length: count }, (_, i) => {
    const start = ((i * 37) % count) * (SIZE / count);
    return ["/media/large.bin", `bytes=${start}-${start + bytes - 1}`];
  });

/** Server CPU seconds for each GiB that wrk receives over 64 connections. */
async function underLoad({ url, pid }: Server, requests: Request[], seconds = SECONDS) {
  const script = join(scratchFolder(), "load.lua");
  const list = requests.map(
    ([path, range]) => `wrk.format("GET", "${path}", {Host = "bench"${range ? `, Range = "${range}"` : ""}})`,
  );
  writeFileSync(
    script,
    `local all, n = {${list.join(",")}}, 0
    function request() n = n + 1; return all[n % #all + 1] end
    function done(s) print("RESULT", s.bytes, s.errors.status + s.errors.read + s.errors.connect) end`,
  );
  const before = cpuSeconds(pid);
  const { stdout } = await runProgram("wrk", ["-t1", "-c64", `-d${seconds}s`, "--timeout", "30s", "-s", script, url]);
  const [bytes, errors] = stdout.split("RESULT")[1].trim().split(/\s+/).map(Number);
  expect(errors).toBe(0);
  return (cpuSeconds(pid) - before) / (bytes / 2 ** 30);
}

/** The same for one pass over the large file, with the cache's files dropped from memory. */
async function fromDisk({ url, pid, folder }: Server) {
  execFileSync("sh", [
    "-c",
    'sync; find "$0" -type f -exec dd if={} iflag=nocache count=0 status=none ";"',
    `${folder}`,
  ]);
  await new Promise((resolve) => setTimeout(resolve, 2000));
  const before = cpuSeconds(pid);
  await runProgram("curl", ["-s", "--noproxy", "*", "-o", "/dev/null", `${url}/media/large.bin`]);
  return (cpuSeconds(pid) - before) / (SIZE / 2 ** 30);
}

test("server CPU for cached HTTP, beside nginx and Varnish", async () => {
  const tls = certificate();
  const film = filmAt(4000);
  const copies = Array.from({ length: 8 }, (_, i) => `film-${i}.mp4`);
  const films = Object.fromEntries(copies.map((path) => [path, film]));
  const files = { "large.bin": noise(SIZE), "whole.bin": noise(32 * MIB, "w"), ...films };
  const cluster = await startCluster(files, { members: 1 });
  await cluster.addMember("m2", { cluster: "tls", "tls-cert": tls.cert, "tls-key": tls.key });
  const [covey, secureCovey] = cluster.memberProcesses.map(({ addresses, child }) => ({
    url: addresses.http,
    pid: child.pid as number,
    folder: cluster.dataDir(addresses.id),
  }));
  const cache = { sliceBytes: MIB, maxBytes: 2 ** 31 };
  const [nginx, secureNginx, varnish] = await Promise.all([
    startNginxCache(covey.url, cache),
    startNginxCache(covey.url, { ...cache, tls }),
    startVarnish(covey.url),
  ]);
  for (const { pid } of [covey, secureCovey, nginx, secureNginx, varnish]) pin(pid);

  const segments: Request[] = [];
  for (const film of copies) {
    const video = (await ask(hlsUrl(cluster.members[0], film))).body.toString().match(/^v-.*\//m)?.[0];
    for (let i = 0; i < 8; i++) segments.push([`/hls/${film}/${video}${i}.m4s`]);
  }
  const plain = { Covey: covey, nginx, Varnish: varnish };
  const workloads: [string, Request[], Record<string, Server>, Record<string, number>?][] = [
    ["2 MiB ranges", ranges(2 * MIB, 128), plain, { nginx: 1 }],
    ["one 2 MiB range", ranges(2 * MIB, 1), plain, { nginx: 1 }],
    ["16 KiB ranges", ranges(16 * 1024, 256), plain, { nginx: 1.3 }],
    ["one 16 KiB range", ranges(16 * 1024, 2).slice(1), plain, { nginx: 1.3 }],
    ["whole files of 32 MiB", [["/media/whole.bin"]], plain],
    ["HLS segments", segments, plain, { nginx: 1.3 }],
    ["one HLS segment", segments.slice(1, 2), plain, { nginx: 1.3 }],
    ["2 MiB ranges over TLS", ranges(2 * MIB, 128), { Covey: secureCovey, nginx: secureNginx }],
  ];
  const figures: Figure[] = [];
  const add = (name: string, costs: Record<string, number>, targets: Record<string, number> = {}) => {
    for (const [server, value] of Object.entries(costs))
      figures.push({ name: `${name}: ${server}`, value, unit: "s/GiB" });
    for (const peer of Object.keys(costs).slice(1))
      figures.push({
        name: `${name}: Covey over ${peer}`,
        value: costs.Covey / costs[peer],
        unit: "times",
        under: targets[peer],
      });
  };
  const only = process.env.COVEY_BENCH_ONLY ?? "";
  for (const [name, requests, servers, targets] of workloads.filter(([name]) => name.match(only))) {
    for (const [path, range] of requests) {
      const get = async ({ url }: Server) =>
        hash((await ask(url + path, range ? { range } : {}, "GET", tls.cert)).body);
      const [start, last] = range?.match(/\d+/g)?.map(Number) ?? [0, SIZE];
      const right = files[path.slice("/media/".length)]?.subarray(start, last + 1);
      for (const server of Object.values(servers))
        expect(await get(server)).toBe(right ? hash(right) : await get(covey));
    }
    for (const [name, server] of Object.entries(servers))
      await underLoad(server, requests, name === "Covey" ? WARM_UP_SECONDS : SECONDS);
    add(name, await alternate(servers, (server) => underLoad(server, requests)), targets);
  }
  if (!only) add("a cold page cache", await alternate({ Covey: covey, nginx }, fromDisk));
  report("http: server CPU, with 64 connections; medians of alternating runs", figures);
});
