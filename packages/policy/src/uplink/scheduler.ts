import { type Deadline, dueMsAt, Tier, tierAt } from "./deadline.ts";

/** One turn in so many may go to whoever has waited longest, so that nobody starves. */
export const SPARE_TURN = 16;
/** While a viewer's bytes are due, a spare turn goes only to a reader who has had none for this long. */
export const STARVED_MS = 2000;
/** A request is held back only for one that is due this much sooner. */
const HOLD_MARGIN_MS = 1000;
/** Deadlines are rounded and timed one by one on their way here, so those this close may have been equal. */
const JITTER_MS = 50;
const MAX_READERS = 8192;

/** A request that has bytes to send. */
export interface Candidate {
  readonly deadline: Deadline;
  /** Where its next byte lies in the title. */
  readonly position: number;
}

interface Ranked<T> {
  candidate: T;
  tier: number;
  dueMs: number;
  /** The turn that its reader last had, and when. */
  served: { turn: number; atMs: number };
}

/**
 * Decides whose chunk crosses one site's link next: earliest deadline first among bytes that play soon, and in turns
 * by reader among the rest.
 */
export class Scheduler {
  /** In the order that they were last served. */
  readonly #readers = new Map<number, Ranked<unknown>["served"]>();
  #turn = 0;
  #spareDueTurn = SPARE_TURN;

  /**
   * Gives one of `ready` the next turn. `crowded` are requests whose own connections are full because the link is:
   * whatever is clearly less urgent than one of them waits, and leaves it the room.
   */
  next<T extends Candidate>(ready: Iterable<T>, nowMs: number, crowded: Iterable<Candidate> = []): T | undefined {
    let best: Ranked<T> | undefined;
    let neediest: Ranked<T> | undefined;
    for (const candidate of ready) {
      const ranked = this.#rank(candidate, nowMs);
      if (ranked.tier === Tier.PAUSED) continue;
      if (!best || compare(ranked, best) < 0) best = ranked;
      if (!neediest || (ranked.served.turn - neediest.served.turn || compare(ranked, neediest)) < 0) neediest = ranked;
    }
    if (!best || !neediest) return undefined;

    let topTier = best.tier;
    let isHeld = false;
    for (const candidate of crowded) {
      const { tier, dueMs } = this.#rank(candidate, nowMs);
      topTier = Math.min(topTier, tier);
      isHeld ||= tier < best.tier || (tier === Tier.DUE && dueMs + HOLD_MARGIN_MS < best.dueMs);
    }
    const isStarved = nowMs - neediest.served.atMs >= STARVED_MS;
    if (this.#turn >= this.#spareDueTurn && (isStarved || topTier !== Tier.DUE)) {
      this.#spareDueTurn = this.#turn + SPARE_TURN;
      return this.#serve(neediest.candidate, nowMs);
    }
    return isHeld ? undefined : this.#serve(best.candidate, nowMs);
  }

  #rank<T extends Candidate>(candidate: T, nowMs: number): Ranked<T> {
    const { deadline, position } = candidate;
    const served = this.#readers.get(deadline.reader) ?? this.#note(deadline.reader, nowMs);
    return { candidate, tier: tierAt(deadline, position, nowMs), dueMs: dueMsAt(deadline, position, nowMs), served };
  }

  #serve<T extends Candidate>(candidate: T, nowMs: number): T {
    this.#turn++;
    this.#note(candidate.deadline.reader, nowMs);
    return candidate;
  }

  #note(reader: number, atMs: number): Ranked<unknown>["served"] {
    const served = { turn: this.#turn, atMs };
    this.#readers.delete(reader);
    this.#readers.set(reader, served);
    if (this.#readers.size > MAX_READERS) this.#readers.delete(this.#readers.keys().next().value as number);
    return served;
  }
}

function compare(a: Ranked<Candidate>, b: Ranked<Candidate>): number {
  if (a.tier !== b.tier) return a.tier - b.tier;
  const order = a.tier === Tier.DUE ? a.dueMs - b.dueMs : a.served.turn - b.served.turn;
  // Equals keep the order that they came in, unless they are one reader's.
  const isOneReader = a.candidate.deadline.reader === b.candidate.deadline.reader;
  const isTie = order === 0 || (a.tier === Tier.DUE && Math.abs(order) < JITTER_MS);
  return isOneReader && isTie ? a.candidate.position - b.candidate.position : order;
}
