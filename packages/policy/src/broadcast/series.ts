/** Each series gives its next segment's length from those before it. The first is 1. */
type Rule = (before: readonly number[]) => number;

function skyscraper(before: readonly number[]): number {
  const [n, last] = [before.length + 1, before[before.length - 1]];
  if (n === 2) return 2;
  return n % 2 === 1 ? last : 2 * last + (n % 4 === 0 ? 1 : 2);
}

/** Greedy disk-conserving broadcast, for a listener that can take `width` channels at once. */
function gdb(width: number): Rule {
  return (before) => {
    if (before.length < width) return 2 ** before.length;
    const window = before.slice(1 - width);
    return Math.floor(window.reduce((sum, length) => sum + length) / window[0]) * window[0];
  };
}

const RULES = {
  skyscraper,
  "dynamic-skyscraper": (before) => 2 ** Math.ceil(before.length / 2),
  gdb3: gdb(3),
  gdb4: gdb(4),
  gdb5: gdb(5),
  gdb6: gdb(6),
  /** Skyscraper behind one more segment of 1, so that the first two are received in turn. */
  "two-channel": (before) => (before.length === 1 ? 1 : skyscraper(before.slice(1))),
} satisfies Record<string, Rule>;

export type SeriesName = keyof typeof RULES;
export const SERIES_NAMES = Object.keys(RULES) as SeriesName[];

export function segmentsOf(series: SeriesName, channels: number): number[] {
  const lengths: number[] = [];
  while (lengths.length < channels) lengths.push(lengths.length === 0 ? 1 : RULES[series](lengths));
  return lengths;
}

/** The share of a title that its prefix must be, for each number of channels from 0 up. The first segment equals it. */
export function prefixShares(series: SeriesName, maxChannels: number): number[] {
  let units = 1;
  return [
    1,
    ...segmentsOf(series, maxChannels).map((length) => {
      units += length;
      return 1 / units;
    }),
  ];
}
