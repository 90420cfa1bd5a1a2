import { forEach, type Steps } from "../steps.ts";
import type { Wish } from "./assign.ts";
import { DECILES, prefixBytes } from "./deciles.ts";
import type { Candidate, PlacementInput } from "./place.ts";

/** A count below this may be chance. */
const TRUSTED_VIEWERS = 3;
/** A title that has missed this many of its usual viewings has gone out of fashion. */
const MISSED_VIEWINGS = 3;
/** A cluster this far behind the baseline plans nothing firm. */
const LAG_BORNE = 0.002;
/** The parts of the disks for first and for further copies: at the least, more with each point of lead, at the most. */
const FIRST_COPIES = { least: 0.1, perLead: 20, most: 0.5 };
const FURTHER_COPIES = { least: 0, perLead: 60, most: 0.3 };
/**
 * On full disks, a further copy counts this many times more against that part with each halving of its title's
 * popularity. Such a copy takes the same room as a hit's, and spreads far less load.
 */
const PRICE_PER_TIER = 4;

/**
 * Plans the openings that are surely worth their room, and leaves the rest of the disks to the members. The planned
 * share grows with the cluster's lead over the baseline, so further copies cost only hits that it has already won.
 */
export function* defaultWishes(input: PlacementInput, ranked: readonly Candidate[], wishes: Wish[]): Steps<void> {
  const { members, history, lead, replicas } = input;
  const pinnedBytes = wishes.reduce((sum, wish) => sum + wish.bytes * wish.count, 0);
  const capacity = members.reduce((sum, member) => sum + member.capacityBytes, -pinnedBytes);
  const largest = Math.max(...members.map((member) => member.capacityBytes));
  const trust = Math.max(0, 1 + Math.min(0, lead) / LAG_BORNE);
  const budgetOf = ({ least, perLead, most }: typeof FIRST_COPIES): number =>
    capacity * Math.min(most, least * trust + perLead * Math.max(0, lead));

  let neededBytes = 0;
  yield* forEach(ranked, (title) => {
    if (!title.isPinned && neededBytes <= capacity) neededBytes += openingSeenBy(title, 1);
  });
  // While all that was ever watched fits, every title is planned, and only the firmness of its copies is rationed.
  const isRoomy = neededBytes <= capacity;
  let firstBudget = isRoomy ? trust * capacity * FIRST_COPIES.most : budgetOf(FIRST_COPIES);
  // Only the most popular titles are planned without a lead. Others are worth no more than what they would keep out.
  const unearned = isRoomy ? 0 : firstBudget - budgetOf({ ...FIRST_COPIES, least: 0 });
  let furtherBudget = isRoomy ? (trust * (capacity - neededBytes)) / 2 : budgetOf(FURTHER_COPIES);
  if (replicas === "load") furtherBudget = Math.max(furtherBudget, capacity * FURTHER_COPIES.most);
  const eligible: Candidate[] = [];
  yield* forEach(ranked, (title) => {
    const { total, isPinned } = title;
    if (isRoomy || isPinned || (total.viewings >= TRUSTED_VIEWERS && history.missedViewings(total) < MISSED_VIEWINGS))
      eligible.push(title);
  });
  const bar = isRoomy ? 1 : yield* leastViewers(eligible, firstBudget);

  const further: Wish[] = [];
  yield* forEach(eligible, (title) => {
    const opening = title.isPinned ? title.sizeBytes : openingSeenBy(title, bar);
    const bytes = opening <= largest ? opening : Math.floor(largest / 2);
    if (bytes === 0) return;
    // One viewer may be the only one ever. Where two have been, a third is expected, and a fill pays for itself.
    title.fillBytes = Math.min(bytes, openingSeenBy(title, 2));
    if (!title.isPinned) {
      const isEvictable = firstBudget <= (title.tier === 0 ? 0 : unearned);
      if (isEvictable && !isRoomy) return;
      firstBudget -= bytes;
      wishes.push({ title, bytes, count: 1, isEvictable });
    }
    const price = isRoomy || replicas === "load" ? bytes : bytes * PRICE_PER_TIER ** title.tier;
    const firm = Math.min(title.replicas - 1, Math.floor(furtherBudget / price));
    furtherBudget -= firm * price;
    if (firm > 0) further.push({ title, bytes, count: firm, isEvictable: false });
    if (isRoomy && firm < title.replicas - 1)
      further.push({ title, bytes, count: title.replicas - 1 - firm, isEvictable: true });
  });
  // A first copy saves the uplink, and further ones only a hop on the LAN.
  yield* forEach(further, (wish) => wishes.push(wish));
}

function viewersOf({ total, sizeBytes }: Candidate, decile: number): number {
  if (total.watchedTenths.length === 0 || total.watchedBytes === 0 || sizeBytes < DECILES) return total.viewings;
  return Math.round((total.watchedTenths[decile] * DECILES) / sizeBytes);
}

/** The bytes up to the last decile that so many have watched. Whoever began the title counts for its first. */
function openingSeenBy(title: Candidate, viewers: number): number {
  let deciles = DECILES;
  while (deciles > 0 && viewersOf(title, deciles - 1) < viewers) deciles--;
  return prefixBytes(title.sizeBytes, Math.max(deciles, Number(title.total.viewings >= viewers)));
}

/** The fewest viewers that a decile needs, if the most watched deciles are to fill the budget. */
function* leastViewers(ranked: readonly Candidate[], budget: number): Steps<number> {
  const bytesByViewers = new Map<number, number>();
  yield* forEach(ranked, (title) => {
    if (title.isPinned) return;
    for (let decile = DECILES - 1, viewers = 0; decile >= 0; decile--) {
      viewers = Math.max(viewers, viewersOf(title, decile));
      if (viewers >= TRUSTED_VIEWERS)
        bytesByViewers.set(viewers, (bytesByViewers.get(viewers) ?? 0) + title.sizeBytes / DECILES);
    }
  });
  let left = budget;
  for (const [viewers, bytes] of [...bytesByViewers].sort(([a], [b]) => b - a)) {
    left -= bytes;
    if (left <= 0) return viewers;
  }
  return TRUSTED_VIEWERS;
}
