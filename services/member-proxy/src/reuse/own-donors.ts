import { titleKey, unary } from "@covey/library";
import { type Donation, type DonorServiceServer, Freshness, Holding, type Title } from "@covey/proto";
import type { Titles } from "../catalogue/titles.ts";
import type { Cache } from "../store/cache.ts";
import { type Facts, Lookalikes, likenessOf } from "./lookalikes.ts";

export function donorService(donors: OwnDonors): DonorServiceServer {
  return { listDonors: unary(async ({ title }) => ({ donations: title ? donors.for(title) : [] })) };
}

/** The titles on this member's disk, those that have left the library too, as sources for another title's bytes. */
export class OwnDonors {
  readonly #lookalikes = new Lookalikes<Title>();
  readonly #known = new Set<string>();

  constructor(
    private readonly cache: Cache,
    private readonly titles: Titles,
  ) {
    for (const title of cache.titles()) this.#note(title);
    for (const event of ["change", "listed"] as const)
      cache.on(event, (title) => this.#known.has(titleKey(title)) !== this.#isHeld(title) && this.#note(title));
    titles.onChange((_, before) => before && this.#known.has(titleKey(before)) && this.#note(before));
  }

  for(wanted: Facts): Donation[] {
    const { cache, titles } = this;
    return this.#lookalikes
      .find(wanted, (held) => likenessOf(held, wanted, !titles.isInLibrary(held)))
      .map(({ title, likeness }) => ({
        likeness,
        holding: Holding.create({ ...title, ranges: cache.rangesOf(title) }),
      }));
  }

  #isHeld(title: Title): boolean {
    return title.freshness !== Freshness.UNSTORED && this.cache.find(title) !== undefined;
  }

  #note(title: Title): void {
    if (this.#isHeld(title)) {
      this.#known.add(titleKey(title));
      this.#lookalikes.add(title, !this.titles.isInLibrary(title));
    } else {
      this.#known.delete(titleKey(title));
      this.#lookalikes.delete(title);
    }
  }
}
