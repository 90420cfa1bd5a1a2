import type { JSX } from "preact";
import type { TrafficView } from "../src/api.ts";
import { bytes } from "./format.ts";
import { Empty } from "./notices.tsx";
import { useView } from "./requests.ts";

const [WIDTH, HEIGHT] = [600, 160];

/** Running totals, so that the gap between the two lines is what has been saved. */
export function Traffic(): JSX.Element {
  const samples = useView<TrafficView>("traffic", 2000).data?.samples ?? [];
  const totals = (field: "servedBytes" | "uplinkBytes"): number[] => {
    let sum = 0;
    return [
      0,
      ...samples.map((sample) => {
        sum += sample[field];
        return sum;
      }),
    ];
  };
  const [served, fetched] = [totals("servedBytes"), totals("uplinkBytes")];
  const [allServed, allFetched] = [served[samples.length], fetched[samples.length]];
  const top = 1.05 * Math.max(allServed, allFetched);
  const area = (values: number[]): string =>
    `${values.map((value, i) => `${(WIDTH * i) / samples.length},${HEIGHT * (1 - value / top)}`).join(" ")} ${WIDTH + 9},${HEIGHT * (1 - values[samples.length] / top)} ${WIDTH + 9},${HEIGHT + 9} 0,${HEIGHT + 9}`;
  return (
    <section class="panel traffic">
      <h2>Uplink saved over time</h2>
      {top === 0 ? (
        <Empty>Nothing has been watched since this head started.</Empty>
      ) : (
        <>
          <p class="legend">
            <span class="served">{bytes(allServed)} watched</span>
            <span class="fetched">{bytes(allFetched)} over the uplink</span>
          </p>
          <svg
            viewBox={`0 0 ${WIDTH} ${HEIGHT}`}
            preserveAspectRatio="none"
            role="img"
            aria-label="Bytes watched and bytes fetched, as running totals"
          >
            <polygon class="served" points={area(served)} />
            <polygon class="fetched" points={area(fetched)} />
          </svg>
          <p class="axis quiet">
            <span>
              {new Date(samples[0].timeMs).toLocaleString([], { weekday: "short", hour: "numeric", minute: "2-digit" })}
            </span>
            <span>now</span>
          </p>
        </>
      )}
    </section>
  );
}
