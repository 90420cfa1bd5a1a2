import { Comparison, type WatchCatalogueResponse } from "@covey/proto";
import type { Catalogue } from "./catalogue.ts";
import { ROOT } from "./catalogue-summary.ts";
import { failureOf, LibraryError } from "./errors.ts";
import type { Library } from "./library.ts";

/** Enough for ten million titles. A library that keeps changing meanwhile lists whatever buckets still differ. */
const MAX_ROUNDS = 7;
/** The most is half of what gRPC takes. */
const COMPARISON_BYTES = { least: 16 * 1024, most: 2 * 1024 * 1024 };
/** A copy of so few titles tells all their hashes unasked. */
const TOLD_AT_ONCE = 64;

/** The watcher's end of a watch: it finds how a copy differs from the upstream's catalogue, and takes only that. */
export class CatalogueWatch {
  #budgetBytes = COMPARISON_BYTES.most;

  constructor(
    private readonly copy: Catalogue,
    private readonly upstream: Pick<Library, "watchCatalogue">,
  ) {}

  /** Brings the copy up to date, and keeps it so until the upstream is lost. */
  async run(signal: AbortSignal, onCurrent: () => void): Promise<void> {
    let buckets = new Set<number>();
    let isBare = false;
    for (let round = 1; ; round++) {
      await this.copy.hashAll();
      const comparison = await this.#describe(buckets, isBare);
      comparison.isLast ||= round >= MAX_ROUNDS;
      const caughtUp = (): void => {
        [round, this.#budgetBytes] = [0, COMPARISON_BYTES.most];
        onCurrent();
      };
      const feed = this.upstream.watchCatalogue(this.copy.digest, signal, comparison);
      const again: WatchCatalogueResponse["compareAgain"] = await this.copy
        .follow(feed, caughtUp, isBare)
        .catch((error) => {
          // The upstream says nothing until it has the whole comparison, which a link may be too slow to send in time.
          if (round > 1 && failureOf(error) === "silent")
            this.#budgetBytes = Math.max(COMPARISON_BYTES.least, this.#budgetBytes / 4);
          throw error;
        });
      if (!again) return;
      if (round > 0 && comparison.isLast) throw new LibraryError("unavailable", "the upstream compares without end");
      const isAfresh = round === 0 || again.isBare !== isBare;
      buckets = new Set([...(isAfresh ? [] : buckets), ...again.buckets]);
      isBare = again.isBare;
    }
  }

  /** `buckets` are in the order in which they were asked for, so each comes after the one that holds it. */
  async #describe(buckets: ReadonlySet<number>, isBare: boolean): Promise<Comparison> {
    const isSmall = this.copy.size <= TOLD_AT_ONCE;
    // Nearly every watch finds the copy current, or the upstream down.
    if (buckets.size === 0 && !isBare && !isSmall) return Comparison.create();
    const { summary } = await this.copy.snapshot(isBare);
    const comparison = summary.describe(buckets.size === 0 && isSmall ? [ROOT] : buckets);
    let bytes = 0;
    const fitting = comparison.buckets.filter(({ hashes }) => {
      bytes += hashes.length + 16;
      return bytes <= this.#budgetBytes;
    });
    return { ...comparison, buckets: fitting, isBare, isLast: fitting.length < comparison.buckets.length };
  }
}
