import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { type Flags, runCovey, toArgs } from "./support/covey.ts";
import { publicFiles } from "./support/public-data.ts";
import { scratchFolder } from "./support/scratch.ts";

async function simulate(what: string, flags: Flags) {
  const { status, stdout, stderr } = await runCovey(["simulate", what, ...toArgs({ ...flags, json: true })]);
  if (status !== 0) throw new Error(`${status}: ${stderr}`);
  const result = JSON.parse(stdout);
  return Object.fromEntries((result.runs ?? [result]).map((run) => [run.policy, run]));
}

test("on the cooperative paper's workload the default keeps up with the paper, and copies by load beat SIEVE", async () => {
  const workload = { members: 6, slots: 50, zipf: "1.0", titles: 10_000, days: 7, seed: 1 };
  const runs = await simulate("placement", { ...workload, policy: "lru,hashed-sieve,paper,default" });
  const byLoad = (await simulate("placement", { ...workload, replicas: "load" })).default;
  expect(runs.lru.hitRatio).toBeGreaterThan(0.29);
  expect(runs.lru.hitRatio).toBeLessThan(0.33);
  expect(runs.paper.hitRatio).toBeGreaterThan(0.5776);
  expect(runs.default.hitRatio).toBeGreaterThan(0.5776);
  expect(Math.abs(runs.default.hitRatio - runs.paper.hitRatio)).toBeLessThan(0.02);
  expect(runs.default.hitRatio).toBeGreaterThan(runs["hashed-sieve"].hitRatio - 0.003);
  expect(runs.default.localHitRatio).toBeGreaterThan(0.3);
  expect(byLoad.hitRatio).toBeGreaterThan(Math.max(0.61, runs["hashed-sieve"].hitRatio));
});

for (const trace of publicFiles("traces").filter((file) => file.includes("umass"))) {
  test("on a campus trace the default is well above hashed LRU", async () => {
    const runs = await simulate("placement", { trace, policy: "default,hashed-lru" });
    expect(runs.default.hitRatio).toBeGreaterThan(Math.max(0.125, runs["hashed-lru"].hitRatio));
  });
}

test.each([
  ["bursts", { workload: "bursts", days: 4 }],
  ["small disks", { slots: 10, days: 4 }],
])("with %s the default gives up the copies that would put it behind a rival", async (_, workload) => {
  const runs = await simulate("placement", { ...workload, policy: "default,hashed-lru,hashed-sieve" });
  for (const rival of ["hashed-lru", "hashed-sieve"])
    expect(runs.default.hitRatio).toBeGreaterThan(runs[rival].hitRatio - 0.003);
});

test("with partial viewing the default's uplink, fills included, lies between sliced caches' and the bounds", async () => {
  const policy = "default,sliced-lru,sliced-sieve,hashed-lru,informed,belady";
  const runs = await simulate("placement", { workload: "packet-cache", slots: 10, days: 0.5, policy });
  expect(runs["sliced-lru"].uplinkBytes).toBeLessThan(runs["hashed-lru"].uplinkBytes);
  expect(runs.default.uplinkBytes).toBeLessThan(0.9 * runs["sliced-lru"].uplinkBytes);
  expect(runs.default.uplinkBytes).toBeLessThan(runs["sliced-sieve"].uplinkBytes);
  expect(runs.default.uplinkBytes).toBeGreaterThan(runs.informed.uplinkBytes);
  expect(runs.informed.uplinkBytes).toBeGreaterThan(runs.belady.uplinkBytes);
});

test("the informed bound is refused where popularity is not steady", async () => {
  const run = simulate("placement", { workload: "bursts", days: 1, policy: "informed" });
  await expect(run).rejects.toThrow(/^2: .*needs steady popularity/);
});

test("Belady's bound keeps the title that is needed soonest", async () => {
  const trace = join(scratchFolder(), "trace.csv");
  writeFileSync(
    trace,
    ["time,title", ...[..."abcabcabc"].map((title, i) => `${1_700_000_000 + i},${title}`)].join("\n"),
  );
  const runs = await simulate("placement", { trace, members: 1, slots: 2, policy: "belady,sliced-lru" });
  expect([runs.belady.hitRatio, runs["sliced-lru"].hitRatio]).toEqual([4 / 9, 0]);
});

test("PLFU beats whole-title LRU and LFU, and a sweep is charted", async () => {
  const chart = join(scratchFolder(), "chart.svg");
  const runs = await simulate("replacement", { replacement: "plfu,lru,lfu", sweep: "slots=40,80", days: 0.5, chart });
  expect(runs.plfu.byteHitRatio).toBeGreaterThan(Math.max(runs.lru.byteHitRatio, runs.lfu.byteHitRatio));
  expect(readFileSync(chart, "utf8").match(/<polyline/g)).toHaveLength(3);
});

describe("a trace from a spreadsheet", () => {
  const rows = [..."abacabdaebca"].map((title, i) => [1_700_000_000 + 1800 * i, title] as const);
  const lines = (format: (time: number, title: string) => string) => rows.map((row) => format(...row));
  const run = async (contents: string | Buffer) => {
    const trace = join(scratchFolder(), "trace.csv");
    writeFileSync(trace, contents);
    return (await simulate("placement", { trace, members: 2, slots: 1 })).default;
  };
  const clean = ["time,title", ...lines((time, title) => `${time},${title}`)].join("\n");

  test.each([
    ["UTF-16 with tabs", Buffer.from(`\ufeff${clean.replaceAll(",", "\t").replaceAll("\n", "\r\n")}`, "utf16le")],
    [
      "a title, semicolons and blank rows",
      ["\ufeffRequests, autumn;", ";", "time;title", ...lines((time, title) => `${time},0;"${title}, 2";\n`)].join(
        "\n",
      ),
    ],
    [
      "ISO dates, newest first",
      ["when,what", ...lines((time, title) => `${new Date(1000 * time).toISOString()},${title}`).reverse()].join("\n"),
    ],
  ])("reads the same with %s", async (_, contents) => {
    expect(await run(contents)).toEqual({ ...(await run(clean)), requests: rows.length });
  });

  test("names the line and the cause of a bad row", async () => {
    await expect(run(`${clean}\n01/02/2024,a`)).rejects.toThrow(/^2: .*line 14: "01\/02\/2024" is not a Unix time/);
    await expect(run("time,title\n1.7E+09,a")).rejects.toThrow(/line 2: .*rounded/);
  });
});
