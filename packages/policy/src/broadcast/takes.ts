/** A part of a title that one viewer takes: the moment x of the title comes at the time `zeroAt` + x. */
export interface Take {
  /** Undefined for unicast. Viewers whose takes have the same channel and `zeroAt` share one transmission. */
  channel?: number;
  from: number;
  /** Excluded. */
  to: number;
  zeroAt: number;
}

/**
 * What to take from channels that repeat their segments back to back from time 0, the first segment beginning at the
 * moment `from` of the title and being taken in slot number `slot`. Each segment is taken as late as it can be, which
 * is what keeps a listener to few channels at once.
 */
export function periodicTakes(segments: readonly number[], unit: number, from: number, slot: number): Take[] {
  let before = 0;
  return segments.map((length, channel) => {
    const cycleSlot = Math.floor((slot + before) / length) * length;
    const take = {
      channel,
      from: from + before * unit,
      to: from + (before + length) * unit,
      zeroAt: (cycleSlot - before) * unit - from,
    };
    before += length;
    return take;
  });
}

/** The suffix for a viewer whose prefix, one unit long, starts to play at `now`. */
export function suffixTakes(segments: readonly number[], unit: number, now: number): Take[] {
  return periodicTakes(segments, unit, unit, Math.ceil(now / unit));
}
