import type { PlanCopy } from "@covey/cluster";
import { failureOf, titleKey, unitOf } from "@covey/library";
import { Freshness, type Title } from "@covey/proto";
import { type Log, timeSlices } from "@covey/runtime";
import { LRUCache } from "lru-cache";
import type { Titles } from "../catalogue/titles.ts";
import { Lookalikes, likenessOf, nameOf } from "../reuse/lookalikes.ts";
import { CarryOver, type CarryParts, TITLES_AT_ONCE } from "./carry-over.ts";

const [FIRST_RETRY_MS, LONGEST_RETRY_MS] = [2000, 30 * 60_000];
const MAX_PAIRS = 200_000;

/**
 * Looks, in the background, for what held titles have become after they left the library, and carries their bytes
 * over. A renamed or re-tagged title is then ready before anyone asks for it, and before the next outage.
 */
export class Successors {
  #dueMs = 0;
  #retryMs = FIRST_RETRY_MS;
  readonly #done = new LRUCache<string, true>({ maxSize: MAX_PAIRS, sizeCalculation: () => 1 });

  constructor(private readonly parts: CarryParts & { titles: Titles; plan: PlanCopy; log: Log }) {
    parts.titles.onChange(() => {
      if (this.#retryMs === FIRST_RETRY_MS) this.#dueMs = 0;
    });
  }

  async catchUp(signal: AbortSignal): Promise<void> {
    const { titles, log } = this.parts;
    const beganMs = performance.now();
    if (beganMs < this.#dueMs || !titles.isCurrent) return;
    this.#dueMs = Number.POSITIVE_INFINITY;
    const pairs = (await this.#pairs()).entries();
    const carried = { titles: 0, bytes: 0 };
    let failure: unknown;
    const work = async (): Promise<void> => {
      for (const [title, olds] of pairs) {
        let bytes = 0;
        try {
          for (const old of olds) bytes += await this.#carry(old, title, signal);
        } catch (error) {
          failure ??= error;
        }
        [carried.titles, carried.bytes] = [carried.titles + Math.sign(bytes), carried.bytes + bytes];
        if (signal.aborted) return;
      }
    };
    await Promise.all(Array.from({ length: TITLES_AT_ONCE }, work));
    if (carried.bytes > 0) log.info(carried, "confirmed held bytes for renamed or changed titles");
    if (failure) this.#dueMs = performance.now() + this.#retryMs;
    this.#retryMs = failure ? Math.min(LONGEST_RETRY_MS, 2 * this.#retryMs) : FIRST_RETRY_MS;
    if (failure) throw failure;
  }

  /** For titles of the library, the departed ones that they may have been. */
  async #pairs(): Promise<Map<Title, Title[]>> {
    const { cache, titles, plan } = this.parts;
    const departed = new Lookalikes<Title>();
    const left = cache.titles().filter((title) => !titles.isInLibrary(title));
    if (left.length === 0) return new Map();
    for (const title of left) departed.add(title, true);

    // Each departed title goes to the few that are most like it.
    const heirs = new Map<Title, { title: Title; rank: number }[]>();
    const rest = timeSlices();
    for (const title of titles.files(left.some(({ tree }) => tree))) {
      await rest();
      if (title.freshness === Freshness.UNSTORED || plan.entries.get(unitOf(title))?.purgedMs) continue;
      for (const { title: old, likeness } of departed.find(title, (held) => likenessOf(held, title, true))) {
        const rank =
          2 * likeness + Number(nameOf(old) === nameOf(title)) + 1 / (2 + Math.abs(old.sizeBytes - title.sizeBytes));
        const best = [...(heirs.get(old) ?? []), { title, rank }].sort((a, b) => b.rank - a.rank);
        heirs.set(old, best.filter((heir) => Math.floor(heir.rank) === Math.floor(best[0].rank)).slice(0, 2));
      }
    }
    const pairs = new Map<Title, Title[]>();
    for (const [old, all] of heirs)
      for (const { title } of all)
        if (!this.#done.has(keyOf(old, title))) pairs.set(title, [...(pairs.get(title) ?? []), old]);
    return pairs;
  }

  async #carry(old: Title, title: Title, signal: AbortSignal): Promise<number> {
    const { reuse, titles, cache } = this.parts;
    if (!titles.isInLibrary(title) || titles.isInLibrary(old) || !cache.find(old) || cache.coverage(title) === "all")
      return 0;
    let bytes = 0;
    try {
      reuse.forget(title);
      bytes = await new CarryOver(this.parts, old, title, signal).run();
    } catch (error) {
      reuse.forget(title);
      if (!["replaced", "not-found", "unplayable"].includes(failureOf(error) ?? "")) throw error;
    }
    this.#done.set(keyOf(old, title), true);
    return bytes;
  }
}

function keyOf(old: Title, title: Title): string {
  return `${titleKey(old)}\0${titleKey(title)}`;
}
