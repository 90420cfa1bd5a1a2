import { failureOf, LibraryError, titleKey } from "@covey/library";
import { HEADER_PAGE, type IndexPages, isPaged, MediaError, pageIn, splitPages, toFormat } from "@covey/media";
import { flatDeadline } from "@covey/policy";
import { type MemberInfo, Reach, ReadRangeRequest, type Title, Urgency } from "@covey/proto";
import { SingleFlight, Slots, timeSlices } from "@covey/runtime";
import { LRUCache } from "lru-cache";
import { newReader } from "../sources/pace.ts";
import type { Sources, Upstream } from "../sources/sources.ts";
import type { MemberMetrics } from "../system/metrics.ts";

/** An index that is larger still is held alone. */
const HELD_BYTES = 16 * 1024 * 1024;
const [TITLE_BYTES, PAGE_BYTES] = [1024, 128];
/** An origin that is upgraded may index what it refused before. */
const REFUSAL_MS = 60_000;

export interface Asking {
  reach?: Reach;
  urgency?: Urgency;
}

interface Flight {
  /** Since when a viewer has been waiting for it. */
  awaitedMs?: number;
  pages: Promise<IndexPages>;
}

interface FetcherParts {
  sources: Pick<Sources, "homeOf" | "askInTurn">;
  metrics: MemberMetrics;
  signal: AbortSignal;
  /** `isOpening` if it was the header, for a viewer. */
  onFetched(title: Title, isOpening: boolean): void;
}

/** Fetches pages of indexes as blocks are, from a holder, the title's home or the origin, and holds them until they are stored. */
export class IndexFetcher {
  readonly #held = new LRUCache<string, { pages: IndexPages; bytes: number } | LibraryError>({
    maxSize: HELD_BYTES,
    sizeCalculation: (held) => Math.min(HELD_BYTES, TITLE_BYTES + (held instanceof LibraryError ? 0 : held.bytes)),
  });
  /** One for each page that is on its way. */
  readonly #flights = new Map<string, Flight>();
  /** Upstreams of a release that sends a whole index whatever is asked, and so is asked once for all of a title's pages. */
  readonly #unpaged = new LRUCache<string, true>({ max: 256 });
  readonly #unpagedFetches = new SingleFlight<IndexPages>();
  readonly #conversions = new Slots(2);

  constructor(private readonly parts: FetcherParts) {}

  heldCount(title: Title): number {
    const held = this.#held.peek(titleKey(title));
    return !held || held instanceof LibraryError ? 0 : held.pages.size;
  }

  hold(title: Title, more: IndexPages): void {
    const known = this.#held.get(titleKey(title));
    let { pages, bytes } = !known || known instanceof LibraryError ? { pages: new Map(), bytes: 0 } : known;
    for (const [number, page] of more) {
      if (!pages.has(number)) bytes += PAGE_BYTES + page.length;
      pages.set(number, page);
    }
    this.#held.set(titleKey(title), { pages, bytes });
  }

  forget(title: Title): void {
    this.#held.delete(titleKey(title));
  }

  /** These pages, and maybe more. */
  async get(title: Title, numbers: readonly number[], asking: Asking): Promise<IndexPages> {
    const { reach = Reach.UNSPECIFIED, urgency = Urgency.UNSPECIFIED } = asking;
    const known = this.#held.get(titleKey(title));
    if (known instanceof LibraryError) throw known;
    const held: IndexPages = known?.pages ?? new Map();
    const missing = [...new Set(numbers)].filter((number) => !held.has(number));
    if (missing.length === 0) return held;
    if (reach === Reach.HELD) throw new LibraryError("not-held", `the index of ${title.path} is not here`);

    const home = reach === Reach.HOME ? undefined : this.parts.sources.homeOf(title);
    const isAwaited = urgency === Urgency.UNSPECIFIED;
    // As with blocks, a peer must not wait on a fetch that waits on a home. A home learns of a viewer by a new call.
    const keyOf = (number: number): string => `${home && `${home.id} ${isAwaited}`} ${number}\0${titleKey(title)}`;
    const fresh = missing.filter((number) => !this.#flights.has(keyOf(number)));
    if (fresh.length > 0) {
      const fetching = this.#fetch(title, fresh, {
        home,
        urgency,
        awaitedMs: () => this.#flights.get(keyOf(fresh[0]))?.awaitedMs,
      });
      const flight = { pages: fetching.finally(() => fresh.map((number) => this.#flights.delete(keyOf(number)))) };
      for (const number of fresh) this.#flights.set(keyOf(number), flight);
    }
    const flights = [...new Set(missing.map((number) => this.#flights.get(keyOf(number)) as Flight))];
    if (isAwaited) for (const flight of flights) flight.awaitedMs ??= performance.now();
    const fetched = await Promise.all(flights.map(({ pages }) => pages));
    const had = numbers.filter((number) => held.has(number)).map((number) => [number, pageIn(held, number)] as const);
    return new Map([...had, ...fetched.flatMap((pages) => [...pages])]);
  }

  async #fetch(
    title: Title,
    numbers: number[],
    { home, urgency, awaitedMs }: { home?: MemberInfo; urgency: Urgency; awaitedMs(): number | undefined },
  ): Promise<IndexPages> {
    const { sources, metrics, signal, onFetched } = this.parts;
    const { path, version } = title;
    const reader = newReader();
    const ask = async (upstream: Upstream): Promise<IndexPages> => {
      const bytes = await upstream.fetchIndex({
        request: ReadRangeRequest.create({ path, version, reach: upstream.reach, urgency, indexPages: { numbers } }),
        deadline: () => flatDeadline(awaitedMs() === undefined ? "download" : "play", awaitedMs(), reader),
        signal,
      });
      (upstream.role === "origin" ? metrics.uplink : metrics.fromPeers)("index", bytes.length);
      return this.#unpack(upstream, bytes, numbers);
    };
    try {
      const pages = await sources.askInTurn(title, { home }, async (upstream) => {
        if (!this.#unpaged.has(upstream.name)) return ask(upstream);
        const shared = await this.#unpagedFetches.run(`${upstream.name} ${upstream.reach}\0${titleKey(title)}`, () =>
          ask(upstream),
        );
        // It may have been upgraded meanwhile.
        return numbers.every((number) => shared.has(number)) ? shared : ask(upstream);
      });
      this.hold(title, pages);
      onFetched(title, awaitedMs() !== undefined && numbers.includes(HEADER_PAGE));
      return pages;
    } catch (error) {
      if (failureOf(error) === "unplayable")
        this.#held.set(titleKey(title), error as LibraryError, { ttl: REFUSAL_MS });
      throw error;
    }
  }

  async #unpack({ name }: Upstream, bytes: Buffer, numbers: readonly number[]): Promise<IndexPages> {
    this.#unpaged.set(name, isPaged(bytes) ? undefined : true);
    try {
      const pages = splitPages(
        isPaged(bytes) ? bytes : await this.#conversions.run(() => toFormat("paged", bytes, timeSlices())),
      );
      for (const number of numbers) pageIn(pages, number);
      return pages;
    } catch (cause) {
      if (!(cause instanceof MediaError)) throw cause;
      throw new LibraryError("unavailable", `cannot use the index that ${name} sent: ${cause.message}`, { cause });
    }
  }
}
