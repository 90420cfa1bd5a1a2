import type { Layout } from "./cache-entry.ts";

const PARTS = 10;
/** How much alike one title's viewers are in where they stop, as a correlation. The first guess counts as some variance. */
const LIKENESS = { least: 0.001, most: 0.5, guess: 0.1, guessVariance: 200 };

/** How far one title's viewers got. */
export class Audience {
  viewings = 0;
  /** How many have watched each decile. */
  readonly watchers: number[] = new Array(PARTS).fill(0);
  /** The sum of those when the latest viewing began. */
  earlierDepth = 0;
  latestRank = -1;
}

/**
 * Learns what share of a title's viewers come to each decile of it. That is a blend of its own viewers' record and
 * everyone's habits, and its own counts for as much as titles have proved to differ.
 */
export class Reach {
  /** Over all titles: the viewers of each decile, and the viewings that could have reached it. */
  readonly #habits = Array.from({ length: PARTS }, () => ({ watchers: 1, viewings: 1 }));
  /** Of a viewing's depth: with that of the title's earlier viewings, and with itself. */
  #covariance = LIKENESS.guess * LIKENESS.guessVariance;
  #variance = LIKENESS.guessVariance;

  beginViewing(audience: Audience, layout: Layout): void {
    let depth = 0;
    let usualDepth = 0;
    for (let part = 0; part < PARTS; part++) {
      if (lengthOf(layout, part) === 0) continue;
      const habit = this.#habits[part];
      depth += audience.watchers[part];
      usualDepth += habit.watchers / habit.viewings++;
    }
    if (audience.viewings > 1) {
      const latest = depth - audience.earlierDepth - usualDepth;
      this.#covariance += latest * (audience.earlierDepth / (audience.viewings - 1) - usualDepth);
      this.#variance += latest * latest;
    }
    audience.earlierDepth = depth;
    audience.viewings++;
  }

  visit(audience: Audience, layout: Layout, rank: number): void {
    const part = partOf(layout, rank);
    const share = 1 / lengthOf(layout, part);
    audience.latestRank = rank;
    audience.watchers[part] += share;
    this.#habits[part].watchers += share;
  }

  shareAt(audience: Audience, layout: Layout, rank: number): number {
    return this.#shareOf(audience, partOf(layout, rank), 0);
  }

  /** For a block that is being fetched. Reads run ahead of their viewer, who is counted as if already through its decile. */
  shareAhead(audience: Audience, layout: Layout, rank: number): number {
    const part = partOf(layout, rank);
    const unvisited = (startOf(layout, part + 1) - 1 - audience.latestRank) / lengthOf(layout, part);
    return this.#shareOf(audience, part, Math.max(0, Math.min(1, unvisited)));
  }

  #shareOf({ viewings, watchers }: Audience, part: number, coming: number): number {
    if (part === 0) return 1;
    const habit = (this.#habits[part].watchers + coming) / this.#habits[part].viewings;
    const likeness = Math.max(LIKENESS.least, Math.min(LIKENESS.most, this.#covariance / this.#variance));
    const habitWeight = 1 / likeness - 1;
    const share = (watchers[part] + coming + habitWeight * habit) / (viewings + habitWeight);
    // Among equals, the longer goes first.
    return Math.min(1, share) * (1 - part * 1e-12);
  }
}

function partOf({ blockCount }: Layout, rank: number): number {
  return Math.floor((rank * PARTS) / blockCount);
}

function startOf({ blockCount }: Layout, part: number): number {
  return Math.ceil((part * blockCount) / PARTS);
}

/** In blocks. A title of fewer than ten has empty deciles. */
function lengthOf(layout: Layout, part: number): number {
  return startOf(layout, part + 1) - startOf(layout, part);
}
