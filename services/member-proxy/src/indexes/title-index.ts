import { titleKey } from "@covey/library";
import {
  type ByteTimeline,
  decodePage,
  type IndexHeader,
  type IndexPages,
  type PageEntry,
  pageIn,
  type Track,
  type TrackOutline,
  timelineOf,
} from "@covey/media";
import { Reach, type Title, Urgency } from "@covey/proto";
import type { LRUCache } from "lru-cache";
import type { Asking } from "./index-fetcher.ts";

interface TitleIndexParts {
  /** Shared by all titles. */
  decoded: LRUCache<string, Track>;
  read<T>(numbers: number[], asking: Asking, decode: (pages: IndexPages) => T): Promise<T>;
}

/** One title's index as its viewers use it: the header, and pages of samples on demand. */
export class TitleIndex {
  /** For those who read the file from end to end, which is no reason to fetch a page. */
  readonly timeline: ByteTimeline;
  readonly #key: string;
  #isLoadingTimes = false;

  constructor(
    readonly title: Title,
    readonly header: IndexHeader,
    private readonly parts: TitleIndexParts,
  ) {
    this.#key = titleKey(title);
    this.timeline = timelineOf(
      header,
      title.sizeBytes,
      (track, entry) => this.atHand(entry) ?? void this.#loadTimes(track, entry),
    );
  }

  atHand({ number }: PageEntry): Track | undefined {
    return this.parts.decoded.get(`${number} ${this.#key}`);
  }

  async pages(track: TrackOutline, entries: readonly PageEntry[], asking: Asking = {}): Promise<Track[]> {
    const known = entries.map((entry) => this.atHand(entry));
    if (known.every((page) => page !== undefined)) return known;
    const missing = entries.filter((_, i) => !known[i]).map(({ number }) => number);
    return this.parts.read(missing, asking, (pages) =>
      entries.map((entry, i) => {
        const page = known[i] ?? this.atHand(entry) ?? decodePage(track, entry, pageIn(pages, entry.number));
        this.parts.decoded.set(`${entry.number} ${this.#key}`, page);
        return page;
      }),
    );
  }

  /** A failure shows when the pages are needed. */
  prefetch(track: TrackOutline, entries: readonly PageEntry[], urgency = Urgency.READ_AHEAD): void {
    if (entries.length > 0) this.pages(track, entries, { urgency }).catch(() => {});
  }

  async #loadTimes(track: TrackOutline, entry: PageEntry): Promise<void> {
    if (this.#isLoadingTimes) return;
    this.#isLoadingTimes = true;
    await this.pages(track, [entry], { reach: Reach.HELD }).catch(() => {});
    this.#isLoadingTimes = false;
  }
}
