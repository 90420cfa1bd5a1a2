import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { TrafficRange, TrafficSample, TrafficView } from "../src/api.ts";
import { Chart } from "./chart.tsx";
import { bytes, rate } from "./format.ts";
import { useView } from "./requests.ts";

const RANGES: Record<TrafficRange, string> = {
  "10m": "10 min",
  hour: "Hour",
  day: "Day",
  week: "Week",
  month: "Month",
};

/** A chart each for the link and for viewers, since the LAN's rates would flatten the link's. */
export function Traffic({ budget }: { budget?: number }): JSX.Element {
  const [range, setRange] = useState("10m");
  const { data } = useView<TrafficView>(`traffic?range=${range}`, 2000);
  const { samples = [], stepMs = 1, nowMs = Date.now(), spanMs } = data ?? {};
  const times = { fromMs: spanMs ? nowMs - spanMs : (samples[0]?.timeMs ?? nowMs - 1), toMs: nowMs };
  const chart = (name: string, label: string, of: (sample: TrafficSample) => number, limit?: number): JSX.Element => {
    // The last step is still filling, and in its first seconds has hardly been reported.
    const points = samples
      .filter(({ timeMs }) => nowMs - timeMs > 3000)
      .map((sample): [number, number] => [
        sample.timeMs,
        (1000 * of(sample)) / Math.min(stepMs, nowMs - sample.timeMs),
      ]);
    if (points.length > 0) points.push([nowMs, points[points.length - 1][1]]);
    return (
      <>
        <p class="legend">
          <span class={name}>
            {label}: {bytes(samples.reduce((sum, sample) => sum + of(sample), 0))}
          </span>
          {limit && <span class="quiet">╌ Budget now: {rate(limit)}</span>}
        </p>
        <Chart {...times} lines={[{ name, points }]} budget={limit} label={label} format={rate} />
      </>
    );
  };
  return (
    <section class="panel">
      <h2>Traffic</h2>
      <div class="buttons">
        {Object.entries(RANGES).map(([name, text]) => (
          <button type="button" key={name} aria-pressed={name === range} onClick={() => setRange(name)}>
            {text}
          </button>
        ))}
      </div>
      {chart("fetched", "Over the link", (sample) => sample.linkBytes ?? sample.uplinkBytes, budget)}
      {chart("served", "Sent to viewers", (sample) => sample.servedBytes)}
    </section>
  );
}
