import { formatRate } from "@covey/runtime";
import type { Settings } from "@covey/settings";
import { CONTROLLERS, simulateRate } from "@covey/simulator";
import { saveChart } from "../output/chart.ts";
import { percent, print, table } from "../output/text.ts";

const CHARTED_SECONDS = 60;

export function rate(settings: Settings<"simulate rate">): void {
  const names = Object.keys(CONTROLLERS) as (keyof typeof CONTROLLERS)[];
  const runs = names.map((controller) => ({ controller, ...simulateRate(controller, settings) }));
  if (settings.chart) {
    const link = { name: "link", values: runs[0].bandwidths.slice(0, CHARTED_SECONDS) };
    const series = [
      ...runs.map(({ controller, rates }) => ({ name: controller, values: rates.slice(0, CHARTED_SECONDS) })),
      link,
    ];
    saveChart(settings.chart, {
      x: { label: "seconds", values: [...link.values.keys()] },
      y: { heading: "sending rate", format: formatRate },
      series,
    });
  }
  print(settings, { runs: runs.map(({ bandwidths: _, rates: __, ...run }) => run) }, () =>
    table(
      ["controller", "link used", "loss", "mean queue"],
      runs.map((run) => [
        run.controller,
        percent(run.utilisation),
        `${(100 * run.lossRatio).toFixed(2)}%`,
        `${run.meanQueueMs.toFixed(0)} ms`,
      ]),
    ),
  );
}
