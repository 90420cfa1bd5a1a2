import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, beforeAll, expect, test } from "vitest";
import { parse, stringify } from "yaml";
import { startCluster, suiteScope } from "../support/cluster.ts";
import { runProgram } from "../support/covey.ts";
import { ask, noise, watch } from "../support/http.ts";
import { startServer } from "../support/servers.ts";
import { DASHBOARDS } from "./dashboards.ts";

const at = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const scope = suiteScope();
let cluster;
const services = () => ({ origin: [cluster.origin], head: [cluster.head], member: cluster.members });

beforeAll(async () => {
  cluster = await startCluster({ "film.mp4": noise(100_000) }, { members: 2, head: { period: "500ms" } }, scope.defer);
});
afterAll(scope.cleanUp);

test.each(Object.entries(DASHBOARDS))("the %s dashboard's file matches its source", async (name, dashboard) => {
  await expect(`${JSON.stringify(dashboard, null, 2)}\n`).toMatchFileSnapshot(
    at(`deploy/grafana/dashboards/${name}.json`),
  );
});

test("the alerts fire when they should", async () => {
  const { status, stderr } = await runProgram("promtool", ["test", "rules", at("deploy/prometheus/alerts.test.yml")]);
  expect(status, stderr).toBe(0);
});

test("every query of the dashboards and alerts finds data in a Prometheus that scrapes a working cluster", async () => {
  const config = parse(readFileSync(at("deploy/prometheus/prometheus.yml"), "utf8"));
  config.global.scrape_interval = "500ms";
  config.rule_files = [at("deploy/prometheus/alerts.yml")];
  for (const job of config.scrape_configs) {
    job.static_configs = [
      { targets: services()[job.job_name.slice("covey-".length)].map(({ admin }) => new URL(admin).host) },
    ];
  }
  writeFileSync(join(cluster.folder, "prometheus.yml"), stringify(config));
  const prometheus = await startServer("prometheus", "http", (port) => [
    `--config.file=${cluster.folder}/prometheus.yml`,
    `--storage.tsdb.path=${cluster.folder}/tsdb`,
    `--web.listen-address=127.0.0.1:${port}`,
  ]);
  scope.defer(() => prometheus.stop("SIGKILL"));

  const panels = Object.keys(DASHBOARDS).flatMap(
    (name) => JSON.parse(readFileSync(at(`deploy/grafana/dashboards/${name}.json`), "utf8")).panels,
  );
  const alerts = parse(readFileSync(config.rule_files[0], "utf8")).groups.flatMap((group) => group.rules);
  const queries = [
    ...panels.flatMap((panel) => panel.targets ?? []).map(({ expr }) => expr),
    ...alerts.flatMap(({ expr }) =>
      expr
        .replace(/\((max\(\w+\)) > 0\)/g, "$1")
        .split(/ (?:>=?|<|==|and) /)
        .filter((side) => Number.isNaN(Number(side))),
    ),
  ].map((query) =>
    query.replace(/\$__(rate_interval|range)/g, "1m").replaceAll("$member", new URL(cluster.members[0].admin).host),
  );
  expect(queries.length).toBeGreaterThan(30);

  const withoutData = async () => {
    await watch(cluster.members[0], "film.mp4");
    const empty: string[] = [];
    for (const query of queries) {
      const { status, body } = await ask(`${prometheus.url}/api/v1/query?query=${encodeURIComponent(query)}`);
      if (
        status !== 200 ||
        !JSON.parse(body.toString()).data.result.some(({ value }) => Number.isFinite(Number(value[1])))
      )
        empty.push(query);
    }
    return empty;
  };
  await expect.poll(withoutData, { interval: 1000, timeout: 60_000 }).toEqual([]);
});

test("the metrics follow Prometheus's conventions, and docs/metrics.md lists them", async () => {
  const rows: string[] = [];
  for (const [service, [{ admin }]] of Object.entries(services())) {
    const text = (await ask(`${admin}/metrics`)).body.toString();
    execFileSync("promtool", ["check", "metrics"], { input: text });
    for (const [, name, help, samples] of text.matchAll(/^# HELP (covey_\S+) (.*)\n.*\n((?:.+\n)*)/gm)) {
      const labels = [...samples.matchAll(/(\w+)="(.*?)"/g)].filter(([, label]) => label !== "le");
      const values =
        labels.length > 0 ? `\`${labels[0][1]}\`: ${[...new Set(labels.map((label) => label[2]))].join(", ")}` : "";
      rows.push(`| ${service} | \`${name}\` | ${values} | ${help} |\n`);
    }
  }
  const page = readFileSync(at("docs/metrics.md"), "utf8");
  await expect(page.replace(/(\| Service \|.*\n.*\n)[\s\S]*/, `$1${rows.join("")}`)).toMatchFileSnapshot(
    at("docs/metrics.md"),
  );
});
