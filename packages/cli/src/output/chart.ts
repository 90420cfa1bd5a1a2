import { writeFileSync } from "node:fs";
import { messageOf, UsageError } from "@covey/runtime";

const [WIDTH, HEIGHT] = [720, 340];
const PLOT = { left: 76, right: 570, top: 40, bottom: 290 };
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555"];
const [Y_TICKS, MAX_X_TICKS] = [5, 12];

interface Chart {
  x: { label: string; values: readonly number[] };
  y: { heading: string; format(value: number): string };
  series: readonly { name: string; values: readonly number[] }[];
}

/** A line for each series, as an SVG file. */
export function saveChart(file: string, chart: Chart): void {
  try {
    writeFileSync(file, draw(chart));
  } catch (error) {
    throw new UsageError(`--chart ${file} cannot be written: ${messageOf(error)}`);
  }
}

function draw({ x, y, series }: Chart): string {
  const { left, right, top, bottom } = PLOT;
  const [least, most] = [Math.min(...x.values), Math.max(...x.values)];
  const highest = Math.max(Number.MIN_VALUE, ...series.flatMap(({ values }) => values));
  const unit = 10 ** Math.floor(Math.log10(highest / Y_TICKS));
  const step = Math.ceil(highest / Y_TICKS / unit) * unit;
  const across = (value: number): number =>
    Math.round(left + (right - left) * (most > least ? (value - least) / (most - least) : 0.5));
  const up = (value: number): number => Math.round(bottom - ((bottom - top) * value) / (step * Y_TICKS));
  const text = (atX: number, atY: number, words: string | number, more = ""): string =>
    `<text x="${atX}" y="${atY}" ${more}>${words}</text>`;

  const grid = Array.from({ length: Y_TICKS + 1 }, (_, i) => i * step).flatMap((value) => [
    `<path d="M${left} ${up(value)}H${right}" stroke="#ddd"/>`,
    text(left - 8, up(value) + 4, y.format(value), 'text-anchor="end"'),
  ]);
  const ticks = x.values.filter((_, i) => i % Math.ceil(x.values.length / MAX_X_TICKS) === 0);
  const lines = series.flatMap(({ name, values }, i) => {
    const colour = COLOURS[i % COLOURS.length];
    const points = values.map((value, j) => [across(x.values[j]), up(value)]);
    const dots =
      points.length > MAX_X_TICKS
        ? []
        : points.map(([cx, cy]) => `<circle cx="${cx}" cy="${cy}" r="3" fill="${colour}"/>`);
    return [
      `<polyline points="${points.join(" ")}" fill="none" stroke="${colour}" stroke-width="2"/>`,
      ...dots,
      text(right + 20, top + 8 + 20 * i, name, `fill="${colour}" font-weight="bold"`),
    ];
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" font-family="sans-serif" font-size="13">`,
    `<title>${y.heading} by ${x.label}</title>`,
    `<rect width="${WIDTH}" height="${HEIGHT}" fill="#fff"/>`,
    text(left, top - 16, y.heading, 'font-weight="bold"'),
    ...grid,
    ...ticks.map((value) => text(across(value), bottom + 20, value, 'text-anchor="middle"')),
    text((left + right) / 2, bottom + 42, x.label, 'text-anchor="middle"'),
    ...lines,
    "</svg>\n",
  ].join("\n");
}
