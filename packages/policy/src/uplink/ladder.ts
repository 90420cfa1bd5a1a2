/** A variant is begun only if it leaves this much of the link to peaks, seeks and other films. */
const HEADROOM = 0.3;
/** A link that can carry every variant this many times over needs no steering. */
const AMPLE = 3;

export interface Variant {
  bytesPerSecond: number;
  /** How much of it the site holds, from 0 to 1. */
  heldShare: number;
  /** Every browser has its codecs. */
  playsAnywhere: boolean;
  /** The site's latest viewers were given it to pull. */
  isBeingPulled: boolean;
}

/**
 * The variants to offer a new viewer, in order: those that the site holds, and then the one to pull. A player judges
 * the link by the LAN's cache hits, so with more than one to pull, a class would spread over them all.
 */
export function chooseVariants<V extends Variant>(variants: readonly V[], linkBytesPerSecond: number): V[] {
  const bestFirst = variants.toSorted((a, b) => b.bytesPerSecond - a.bytesPerSecond);
  const held = bestFirst.filter(({ heldShare }) => heldShare >= 1);
  const uncached = bestFirst.filter(({ heldShare }) => heldShare < 1);
  if (AMPLE * uncached.reduce((sum, { bytesPerSecond }) => sum + bytesPerSecond, 0) <= linkBytesPerSecond)
    return [...held, ...variants.filter((one) => uncached.includes(one)).sort((a, b) => b.heldShare - a.heldShare)];

  const isUsable = (one: V): boolean => one.playsAnywhere || !variants.some(({ playsAnywhere }) => playsAnywhere);
  const bestHeld = held.find(isUsable);
  const better = uncached.filter((one) => isUsable(one) && one.bytesPerSecond > (bestHeld?.bytesPerSecond ?? -1));
  const fitting = better.filter(({ bytesPerSecond }) => bytesPerSecond <= (1 - HEADROOM) * linkBytesPerSecond);
  const pulled =
    better.find(({ isBeingPulled, bytesPerSecond }) => isBeingPulled && bytesPerSecond <= linkBytesPerSecond) ??
    fitting.find(({ heldShare }) => heldShare >= 0.5) ??
    fitting[0] ??
    // A film that stalls is better than none.
    (bestHeld ? undefined : better.at(-1));
  return pulled ? [...held, pulled] : held;
}
