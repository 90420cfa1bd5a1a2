/** The least n for which a title's share of all viewings is at least 1/2ⁿ percent. */
export function tierOf(viewings: number, allViewings: number): number {
  if (viewings <= 0) return Number.POSITIVE_INFINITY;
  let tier = 0;
  // In whole numbers, so that exactly 1% is never read as just under it.
  for (let scaled = 100 * viewings; scaled < allViewings; scaled *= 2) tier++;
  return tier;
}

/** ⌈s/2ⁿ⌉. */
export function replicasOf(tier: number, members: number): number {
  return Math.ceil(members / 2 ** tier);
}
