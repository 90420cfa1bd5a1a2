import { heldBytes, type Roster } from "@covey/cluster";
import { titleKey } from "@covey/library";
import { chooseVariants } from "@covey/policy";
import type { ChooseVariantsRequest, Title } from "@covey/proto";
import { LRUCache } from "lru-cache";
import type { Titles } from "../catalogue/titles.ts";
import type { LinkCapacity } from "../sources/link-capacity.ts";
import type { Sources } from "../sources/sources.ts";
import type { Cache } from "../store/cache.ts";

/** Viewers who begin within this long of one another count as one class. */
const TOGETHER_MS = 10 * 60_000;
const MAX_VARIANTS = 32;

type Variants = ChooseVariantsRequest["variants"];

interface SteeringParts {
  titles: Pick<Titles, "get">;
  cache: Pick<Cache, "coverage">;
  roster: Roster;
  sources: Pick<Sources, "askHomeForVariants">;
  link: LinkCapacity;
}

/** Decides which sizes of a film a new viewer is offered. Answers are places in the list of variants, in order. */
export class Steering {
  /** By title key. */
  readonly #beingPulled = new LRUCache<string, true>({ max: 10_000, ttl: TOGETHER_MS });

  constructor(private readonly parts: SteeringParts) {}

  /** The film's home decides, so that viewers on different members get the same answer. */
  async choose(variants: Variants): Promise<number[]> {
    if (variants.length === 1) return [0];
    const film = this.parts.titles.get(variants.map(({ path }) => path).sort()[0]);
    const places = film && (await this.parts.sources.askHomeForVariants(film, { variants }));
    return places?.length && places.every((place) => place < variants.length) ? places : this.chooseHere(variants);
  }

  async chooseHere(variants: Variants): Promise<number[]> {
    const known = variants.slice(0, MAX_VARIANTS).map((variant, place) => {
      const found = this.parts.titles.get(variant.path);
      const title = found?.version === variant.version ? found : undefined;
      return { ...variant, place, title, heldShare: title ? this.#heldShare(title) : 0 };
    });
    const [largest] = known
      .flatMap(({ title, heldShare }) => (title && heldShare < 1 ? title : []))
      .sort((a, b) => b.sizeBytes - a.sizeBytes);
    const capacity = largest ? await this.parts.link.measure(largest) : 0;
    const offered = chooseVariants(
      known.map((variant) => ({ ...variant, isBeingPulled: this.#beingPulled.has(titleKey(variant)) })),
      capacity,
    );
    const pulled = offered.find(({ heldShare }) => heldShare < 1);
    if (pulled) this.#beingPulled.set(titleKey(pulled), true);
    return offered.map(({ place }) => place);
  }

  /** By the member that has the most of it. */
  #heldShare(title: Title): number {
    const { cache, roster } = this.parts;
    if (cache.coverage(title) === "all") return 1;
    const held = roster.alive(roster.lastHeardMs).map(({ holdings }) => {
      const holding = holdings.get(title.path);
      return holding?.version === title.version ? heldBytes(holding) : 0;
    });
    return Math.max(0, ...held) / title.sizeBytes;
  }
}
