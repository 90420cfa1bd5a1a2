import { formatBytes, UsageError } from "@covey/runtime";
import type { Settings } from "@covey/settings";
import {
  makeWorkload,
  type Result,
  simulatePlacement,
  simulateReplacement,
  type Workload,
  workloadOfTrace,
} from "@covey/simulator";
import { readRequestTrace } from "../input/request-trace.ts";
import { saveChart } from "../output/chart.ts";
import { Progress } from "../output/progress.ts";
import { percent, print, table, warn } from "../output/text.ts";

type Common = Settings<"simulate replacement">;

interface Contender {
  name: string;
  run(workload: Workload, varied: { members?: number; slots?: number; onProgress(done: number): void }): Result;
}

const COLUMNS = {
  hitRatio: { heading: "hits", format: percent },
  localHitRatio: { heading: "local hits", format: percent },
  redirectedHitRatio: { heading: "redirected", format: percent },
  byteHitRatio: { heading: "byte hits", format: percent },
  uplinkBytes: { heading: "uplink", format: formatBytes },
  replacedBytes: { heading: "replaced", format: formatBytes },
  loadBalance: { heading: "peak/mean load", format: (value: number) => value.toFixed(2) },
  startupSeconds: { heading: "start-up", format: (value: number) => `${value.toFixed(2)} s` },
};

export function placement(settings: Settings<"simulate placement">): void {
  const contenders = settings.policy.flatMap((policy) =>
    settings.replacement.map(
      (replacement): Contender => ({
        name: settings.replacement.length > 1 ? `${policy}, ${replacement}` : policy,
        run(workload, varied) {
          if (policy === "informed" && !workload.chanceOf)
            throw new UsageError("--policy informed needs steady popularity, so no trace, bursts or shifting titles");
          return simulatePlacement(workload, { ...settings, policy, replacement, ...varied });
        },
      }),
    ),
  );
  compare(contenders, settings);
}

export function replacement(settings: Common): void {
  if (settings.sweep?.name === "members") throw new UsageError("--sweep: replacement is simulated on one member");
  const contenders = settings.replacement.map(
    (name): Contender => ({
      name,
      run: (workload, varied) => simulateReplacement(workload, { ...settings, replacement: name, ...varied }),
    }),
  );
  compare(contenders, settings);
}

function compare(contenders: readonly Contender[], settings: Common): void {
  const { sweep, trace, chart, measure } = settings;
  if (trace && sweep?.name === "titles") throw new UsageError("--sweep: a trace has its own titles");
  const traced = trace === undefined ? undefined : workloadOfTrace(readRequestTrace(trace, warn));
  const points = sweep?.values.map((value) => ({ [sweep.name]: value })) ?? [{}];
  const progress = new Progress("simulating");
  let finished = 0;
  const onProgress = (done: number): void => progress.show((finished + done) / (points.length * contenders.length));

  const runs = points.flatMap((point) => {
    const workload = traced ?? makeWorkload(settings.workload, { ...settings, ...point });
    return contenders.map(({ name, run }) => {
      const result = run(workload, { ...point, onProgress });
      finished++;
      return { policy: name, point, result };
    });
  });
  progress.end();

  if (chart) {
    const series = contenders.map(({ name }) => ({
      name,
      values: runs.filter((run) => run.policy === name).map((run) => run.result[measure]),
    }));
    saveChart(chart, {
      x: { label: sweep?.name ?? "slots", values: sweep?.values ?? [settings.slots] },
      y: COLUMNS[measure],
      series,
    });
  }
  const measures = Object.keys(COLUMNS) as (keyof typeof COLUMNS)[];
  const flat = runs.map(({ policy, point, result }) => ({ policy, ...point, ...result }));
  print(settings, flat.length === 1 ? flat[0] : { runs: flat }, () =>
    table(
      ["policy", ...Object.keys(points[0]), ...measures.map((key) => COLUMNS[key].heading)],
      runs.map(({ policy, point, result }) => [
        policy,
        ...Object.values(point),
        ...measures.map((key) => COLUMNS[key].format(result[key])),
      ]),
    ),
  );
}
