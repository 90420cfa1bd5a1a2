import type { JSX } from "preact";

const TIME_TICKS = [0, 0.5, 1];
const DAY_MS = 86_400_000;

interface ChartProps {
  fromMs: number;
  toMs: number;
  /** Points are times and bytes a second. `name` is also the line's CSS class. */
  lines: { name: string; points: [number, number][] }[];
  budget?: number;
  label: string;
  format(bytesPerSecond: number): string;
}

/** Rates over time. The labels are HTML, so that they keep their size at any width. */
export function Chart({ fromMs, toMs, lines, budget, label, format }: ChartProps): JSX.Element {
  const top =
    roundUp(8 * Math.max(125, budget ?? 0, ...lines.flatMap(({ points }) => points.map(([, rate]) => rate)))) / 8;
  const x = (timeMs: number): number => Math.max(0, (100 * (timeMs - fromMs)) / (toMs - fromMs));
  const y = (rate: number): number => 100 * (1 - rate / top);
  const style: Intl.DateTimeFormatOptions =
    toMs - fromMs > DAY_MS ? { month: "short", day: "numeric" } : { hour: "numeric", minute: "2-digit" };
  return (
    <div class="chart quiet">
      <div class="rates">
        {[top, top / 2, 0].map((rate) => (
          <span key={rate}>{format(rate)}</span>
        ))}
      </div>
      <svg viewBox="0 0 100 100" preserveAspectRatio="none" role="img" aria-label={label}>
        <path class="grid" d="M0 0H100M0 50H100M0 100H100M0 0V100" />
        {lines.map(({ name, points }) => (
          <polyline key={name} class={name} points={points.map(([time, rate]) => `${x(time)},${y(rate)}`).join(" ")} />
        ))}
        {budget && <path class="budget" d={`M0 ${y(budget)}H100`} />}
      </svg>
      <div class="times">
        {TIME_TICKS.map((share) => (
          <span key={share}>{new Date(fromMs + share * (toMs - fromMs)).toLocaleString([], style)}</span>
        ))}
      </div>
    </div>
  );
}

/** To a figure whose half is round too. */
function roundUp(value: number): number {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([1, 2, 3, 4, 6, 8].find((step) => step * power >= value) ?? 10);
}
