import { prefixShares, type SeriesName } from "./series.ts";

/** Sums of fractions may overshoot a buffer that is exactly enough. */
const ROUNDING = 1 + 1e-12;

export interface Allocation {
  /** Of all titles, in any one unit of time. */
  lengths: readonly number[];
  buffer: number;
  series: SeriesName;
  maxChannels: number;
}

export function leastBuffer({ lengths, series, maxChannels }: Omit<Allocation, "buffer">): number {
  return lengths.reduce((sum, length) => sum + length, 0) * prefixShares(series, maxChannels)[maxChannels];
}

/**
 * Each title's channels, as few in all as the buffer allows; undefined if it is too small. Guo, Sen and Towsley's greedy
 * method needs convex shares, which the two-channel series lacks, so this is dynamic programming.
 */
export function allocate({ lengths, buffer, series, maxChannels }: Allocation): number[] | undefined {
  const shares = prefixShares(series, maxChannels);
  /** By the number of channels: the least buffer that the titles so far need. */
  let needs = Float64Array.of(0);
  const choices = lengths.map((length) => {
    const next = new Float64Array(needs.length + maxChannels).fill(Number.POSITIVE_INFINITY);
    const choice = new Uint8Array(next.length);
    for (let before = 0; before < needs.length; before++) {
      for (let own = 0; own <= maxChannels; own++) {
        const need = needs[before] + length * shares[own];
        if (need >= next[before + own]) continue;
        next[before + own] = need;
        choice[before + own] = own;
      }
    }
    needs = next;
    return choice;
  });

  let left = needs.findIndex((need) => need <= buffer * ROUNDING);
  if (left < 0) return undefined;
  return choices
    .reverse()
    .map((choice) => {
      const own = choice[left];
      left -= own;
      return own;
    })
    .reverse();
}

/** The channels in all if every title gets the same buffer; undefined if that is too little for one. */
export function channelsIfEven({ lengths, buffer, series, maxChannels }: Allocation): number | undefined {
  const shares = prefixShares(series, maxChannels);
  const channels = lengths.map((length) =>
    shares.findIndex((share) => share * length <= (buffer / lengths.length) * ROUNDING),
  );
  return channels.includes(-1) ? undefined : channels.reduce((sum, count) => sum + count, 0);
}
