/** How far one unexpected outcome moves the factor, and the most that the factor may differ from 1. */
const STEP = 0.05;
const MAX_FACTOR = 1.25;

/** The contests that a cached title has been in between two of its viewings. */
interface Defence {
  /** How many of the undecided ones it was expected to lose. */
  expectedLosses: number;
  isOver: boolean;
}

/** A title's contests, as a newcomer and as the incumbent. */
export interface Contestant {
  challenge: { defence: Defence; chance: number } | undefined;
  defence: Defence | undefined;
}

/**
 * Learns whether newcomers are overrated. A newcomer that wants a cached title's room begins a contest with it, which
 * the one that is viewed next wins. In a loop longer than the disk the incumbents always win, so the factor falls, and
 * the cache keeps a part of the loop instead of missing all of it.
 */
export class Admission {
  /** What a newcomer's worth is to be multiplied by. */
  factor = 1;

  /** `odds` is the newcomer's estimated return rate over the incumbent's. */
  contest(newcomer: Contestant, incumbent: Contestant, odds: number): void {
    if (newcomer.challenge || newcomer === incumbent) return;
    const chance = 1 - 1 / (1 + this.factor * odds);
    incumbent.defence ??= { expectedLosses: 0, isOver: false };
    incumbent.defence.expectedLosses += chance;
    newcomer.challenge = { defence: incumbent.defence, chance };
  }

  /** A title is viewed again, and so wins those of its contests that are undecided. */
  settle(title: Contestant): void {
    const { challenge, defence } = title;
    let surprise = 0;
    if (challenge && !challenge.defence.isOver) {
      challenge.defence.expectedLosses -= challenge.chance;
      surprise += 1 - challenge.chance;
    }
    if (defence) {
      defence.isOver = true;
      surprise -= defence.expectedLosses;
    }
    title.challenge = undefined;
    title.defence = undefined;
    this.factor = Math.max(1 / MAX_FACTOR, Math.min(MAX_FACTOR, this.factor * Math.exp(STEP * surprise)));
  }
}
