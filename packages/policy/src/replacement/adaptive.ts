import { RecentMap } from "../recent-map.ts";
import { Admission, type Contestant } from "./admission.ts";
import type { CacheEntry, Layout } from "./cache-entry.ts";
import { Audience, Reach } from "./reach.ts";
import { type Bid, REMEMBERED_TITLES, type Replacement } from "./replacement.ts";
import { ReturnRates, type Trail } from "./return-rates.ts";

interface Known extends Contestant {
  trail: Trail;
  audience: Audience;
}

/** Keeps the deciles that are most likely to be watched next: a title's return rate, times the share who get that far. */
export class Adaptive implements Replacement {
  readonly sparesTitlesInUse = false;
  readonly #rates = new ReturnRates();
  readonly #reach = new Reach();
  readonly #admission = new Admission();
  readonly #titles = new RecentMap<Known>(REMEMBERED_TITLES);

  visit(layout: Layout, rank: number): void {
    const known = this.#titles.use(layout.key, this.#meet);
    if (rank === layout.opening) {
      if (known.audience.viewings > 0) {
        this.#rates.repeat(known.trail);
        this.#admission.settle(known);
      }
      this.#reach.beginViewing(known.audience, layout);
    }
    this.#reach.visit(known.audience, layout, rank);
  }

  worth({ layout, lastRank }: CacheEntry): number {
    const known = this.#titles.get(layout.key);
    return known ? this.#rates.rateOf(known.trail) * this.#reach.shareAt(known.audience, layout, lastRank) : 0;
  }

  cut({ lastRank }: CacheEntry): number {
    return lastRank;
  }

  bid({ layout }: CacheEntry, rank: number): Bid {
    const known = this.#titles.get(layout.key) ?? this.#titles.use(layout.key, this.#meet);
    const worth = this.#rates.rateOf(known.trail) * this.#reach.shareAhead(known.audience, layout, rank);
    return { bytes: layout.bytesAt(rank), worth: this.#admission.factor * worth };
  }

  contest(newcomer: CacheEntry, incumbent: CacheEntry): void {
    const challenger = this.#titles.get(newcomer.layout.key);
    const holder = this.#titles.get(incumbent.layout.key);
    if (!challenger || !holder) return;
    const rates = this.#rates;
    rates.marginalRate = rates.rateOf(holder.trail);
    const odds = rates.rateOf(challenger.trail) / rates.marginalRate;
    this.#admission.contest(challenger, holder, odds);
  }

  /** Whatever brings a title here first, be it a seek or a prefetch, counts as its first viewing. */
  readonly #meet = (): Known => ({
    trail: this.#rates.begin(),
    audience: new Audience(),
    challenge: undefined,
    defence: undefined,
  });
}
