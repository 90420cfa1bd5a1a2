import { isCostlyToIndex, isIndexed, LibraryError, titleKey } from "@covey/library";
import {
  decodePagedIndex,
  encodeIndex,
  HEADER_PAGE,
  headerIn,
  headerMemoryBytes,
  type IndexPages,
  indexMemoryBytes,
  joinPages,
  MAX_PAGES,
  MediaError,
  type MediaIndex,
  pagedPlayOrder,
  samplesMemoryBytes,
  selectPages,
  splitPages,
  type Track,
} from "@covey/media";
import type { PlayOrder } from "@covey/policy";
import { Reach, type ReadIndexRequest, type Title, Urgency } from "@covey/proto";
import { SingleFlight, Slots, timeSlices } from "@covey/runtime";
import { LRUCache } from "lru-cache";
import type { Sources } from "../sources/sources.ts";
import type { Cache } from "../store/cache.ts";
import type { MemberMetrics } from "../system/metrics.ts";
import { type Asking, IndexFetcher } from "./index-fetcher.ts";
import { IndexFiles } from "./index-files.ts";
import { TitleIndex } from "./title-index.ts";

const MIB = 1024 * 1024;
/** A viewer who needs a page of a batch waits for all of it, so batches are small, and many are under way. */
const [BATCH_PAGES, BATCHES_AT_ONCE] = [8, 8];
/** The rest of an index leaves the link to a new viewer for this long. */
const HEAD_START_MS = 10_000;
/** Of the event loop's time. Working out play orders is the slowest step of storing indexes, and so paces the others. */
const ORDERING_SHARE = 0.2;

/** Anything that is larger than the whole cache is kept alone. */
function cacheOf<T extends object>(maxSize: number, bytesOf: (value: T) => number): LRUCache<string, T> {
  return new LRUCache({ maxSize, sizeCalculation: (value) => Math.min(maxSize, 2048 + bytesOf(value)) });
}

/** Titles' indexes. Viewers read them by the page, and the rest follows so that it can be stored. */
export class Indexes {
  readonly #open = cacheOf<TitleIndex>(48 * MIB, ({ header }) => headerMemoryBytes(header));
  readonly #decoded = cacheOf<Track>(16 * MIB, ({ samples }) => samplesMemoryBytes(samples));
  readonly #whole = cacheOf<MediaIndex>(32 * MIB, indexMemoryBytes);
  readonly #files: IndexFiles;
  readonly #fetcher: IndexFetcher;
  /** The titles whose first viewer has a head start. */
  readonly #starting = new Set<string>();
  readonly #decoding = new SingleFlight<MediaIndex>();
  readonly #keeping = new SingleFlight<void>();
  /** A whole index takes megabytes, so few are being fetched or converted at once. */
  readonly #slots = { fetching: new Slots(4), converting: new Slots(2), ordering: new Slots(1) };

  constructor(
    private readonly cache: Cache,
    sources: Sources,
    metrics: MemberMetrics,
    private readonly signal: AbortSignal,
  ) {
    this.#files = new IndexFiles(cache);
    this.#fetcher = new IndexFetcher({
      sources,
      metrics,
      signal,
      onFetched: (title, isOpening) => this.#fetched(title, isOpening),
    });
  }

  /** If its header is in memory. */
  atHand(title: Title): TitleIndex | undefined {
    return this.#open.get(titleKey(title));
  }

  async open(title: Title, asking: Asking = {}): Promise<TitleIndex> {
    const key = titleKey(title);
    return (
      this.#open.get(key) ??
      this.#read(title, [HEADER_PAGE], asking, (pages) => this.#open.get(key) ?? this.#opened(title, pages))
    );
  }

  /** Every sample at once, for planning. A two-hour film's take 14 MB. */
  async get(title: Title, urgency = Urgency.UNSPECIFIED): Promise<MediaIndex> {
    const key = titleKey(title);
    const known = this.#whole.get(key);
    if (known) return known;
    const pages = await this.#all(title, { urgency });
    const index = await this.#decoding.run(key, () =>
      this.#convert(title, () => decodePagedIndex(pages, timeSlices())),
    );
    this.#whole.set(key, index);
    return index;
  }

  /** The stored index, in pages. */
  async paged(title: Title): Promise<Buffer> {
    return joinPages(await this.#all(title, { reach: Reach.HELD }));
  }

  /** For another member: the pages that it names, or else the whole in one piece, as released ones read it. */
  async answer(title: Title, { indexPages, ...asking }: Partial<ReadIndexRequest>): Promise<Buffer> {
    if (!indexPages) {
      const pages = await this.#all(title, asking);
      return this.#convert(title, async () => encodeIndex(await decodePagedIndex(pages, timeSlices()), timeSlices()));
    }
    const { numbers } = indexPages;
    const refusal = () => new LibraryError("bad-request", `the index of ${title.path} has no such pages`);
    if (numbers.length > MAX_PAGES) throw refusal();
    return this.#read(title, numbers, asking, (pages) => {
      if (!numbers.every((number) => pages.has(number))) throw refusal();
      return selectPages(pages, numbers);
    });
  }

  /** Takes an index in pages that the origin has confirmed. */
  adopt(title: Title, index: Buffer): void {
    this.#fetcher.hold(title, splitPages(index));
  }

  /** Tells the cache which blocks of a title play first, ahead of a fill. */
  async learnOrder(title: Title): Promise<void> {
    await this.#orderOf(title, await this.#all(title, { urgency: Urgency.FILL }));
  }

  /** Stores the index of a title that has blocks here, so that it plays over every protocol with the origin down. */
  keep(title: Title): Promise<void> {
    const store = async (): Promise<void> => {
      if (!this.#isToBeKept(title) || this.signal.aborted) return;
      const pages = await this.#all(title, { urgency: Urgency.READ_AHEAD });
      await this.#files.write(title, joinPages(pages), await this.#orderOf(title, pages));
      if (this.cache.hasIndex(title)) this.#fetcher.forget(title);
    };
    return this.#keeping.run(titleKey(title), async () => {
      if (!this.#isToBeKept(title)) return;
      try {
        await this.open(title, { urgency: Urgency.READ_AHEAD });
        await (this.#isAllHeld(title) ? store() : this.#slots.fetching.run(store));
      } catch {
        // A failure shows when a viewer needs the index, and the title's next block tries again.
      }
    });
  }

  /** As `keep`, unless that would be in the way of the title's first viewer. */
  keepSoon(title: Title): void {
    if (!this.#isToBeKept(title)) return;
    const canWait = this.#starting.has(titleKey(title)) && this.cache.coverage(title) !== "all";
    if (!canWait || this.#isAllHeld(title)) void this.keep(title);
  }

  #isToBeKept(title: Title): boolean {
    if (isCostlyToIndex(title) && !this.atHand(title)) return false;
    return isIndexed(title) && !title.tree && !this.cache.hasIndex(title) && this.cache.coverage(title) !== "none";
  }

  #isAllHeld(title: Title): boolean {
    return this.#fetcher.heldCount(title) === this.atHand(title)?.header.pageCount;
  }

  #fetched(title: Title, isOpening: boolean): void {
    const key = titleKey(title);
    if (isOpening && !this.#starting.has(key)) {
      this.#starting.add(key);
      setTimeout(() => this.#starting.delete(key) && this.keepSoon(title), HEAD_START_MS).unref();
    }
    // It may replace one that was found damaged.
    this.keepSoon(title);
  }

  #opened(title: Title, pages: IndexPages): TitleIndex {
    const header = headerIn(pages);
    const index = new TitleIndex(title, header, {
      decoded: this.#decoded,
      read: (...rest) => this.#read(title, ...rest),
    });
    this.#open.set(titleKey(title), index);
    if (this.#isAllHeld(title)) {
      this.#orderOf(title, pages).catch(() => {});
      this.keepSoon(title);
    }
    return index;
  }

  async #orderOf(title: Title, pages: IndexPages): Promise<PlayOrder> {
    const work = () => pagedPlayOrder(pages, title.sizeBytes, this.cache.blockSize, timeSlices(ORDERING_SHARE));
    const order = await this.#slots.ordering.run(() => this.#checked(title, work));
    this.cache.learnOrder(title, order);
    return order;
  }

  async #all(title: Title, asking: Asking): Promise<IndexPages> {
    const { pageCount } = (await this.open(title, asking)).header;
    const all = new Map<number, Buffer>();
    let next = 0;
    const readBatch = async (): Promise<void> => {
      const numbers = [];
      for (; next < pageCount && numbers.length < BATCH_PAGES; next++) if (!all.has(next)) numbers.push(next);
      if (numbers.length === 0) return;
      for (const [number, page] of await this.#read(title, numbers, asking, (pages) => pages)) all.set(number, page);
    };
    // The first goes alone, since the disk or a released upstream answers it with all.
    await readBatch();
    const readOn = async (): Promise<void> => {
      while (next < pageCount) await readBatch();
    };
    await Promise.all(Array.from({ length: BATCHES_AT_ONCE }, readOn));
    return all;
  }

  async #read<T>(title: Title, numbers: number[], asking: Asking, decode: (pages: IndexPages) => T): Promise<T> {
    if (!isIndexed(title)) throw new LibraryError("unplayable", `${title.path} is not an MP4 or Matroska file`);
    const pages = (await this.#files.read(title, numbers)) ?? (await this.#fetcher.get(title, numbers, asking));
    return this.#checked(title, () => decode(pages));
  }

  #convert<T>(title: Title, work: () => Promise<T>): Promise<T> {
    return this.#slots.converting.run(() => this.#checked(title, work));
  }

  /** Pages that do not decode are dropped, so that the next reader fetches them anew. */
  async #checked<T>(title: Title, decode: () => T | Promise<T>): Promise<T> {
    try {
      return await decode();
    } catch (cause) {
      if (!(cause instanceof MediaError)) throw cause;
      this.#fetcher.forget(title);
      this.#open.delete(titleKey(title));
      throw new LibraryError("unavailable", `${title.path}: ${cause.message}`, { cause });
    }
  }
}
