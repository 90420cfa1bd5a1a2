import { failureOf, isIndexed, LibraryError, titleKey } from "@covey/library";
import { decodeIndex, indexMemoryBytes, type MediaIndex, playOrder } from "@covey/media";
import { flatDeadline, type PlayOrder } from "@covey/policy";
import { type MemberInfo, Reach, ReadRangeRequest, type Title, Urgency } from "@covey/proto";
import { SingleFlight } from "@covey/runtime";
import { LRUCache } from "lru-cache";
import type { MemberMetrics } from "../metrics.ts";
import type { Cache } from "../store/cache.ts";
import { newReader } from "./pace.ts";
import type { Sources } from "./sources.ts";

/** An index that is larger still is kept alone. */
const [ENCODED_BYTES, DECODED_BYTES] = [16 * 1024 * 1024, 128 * 1024 * 1024];

/** Titles' indexes, which travel as blocks do: from our disk, a holder, the title's home or the origin. */
export class Indexes {
  readonly #encoded = new LRUCache<string, Buffer | LibraryError>({
    maxSize: ENCODED_BYTES,
    sizeCalculation: (result) => Math.min(ENCODED_BYTES, 1024 + (result instanceof LibraryError ? 0 : result.length)),
  });
  readonly #decoded = new LRUCache<string, MediaIndex>({
    maxSize: DECODED_BYTES,
    sizeCalculation: (index) => Math.min(DECODED_BYTES, 1024 + indexMemoryBytes(index)),
  });
  readonly #orders = new WeakMap<MediaIndex, PlayOrder>();
  /** By title key: since when a viewer has been waiting for the index that is being fetched. */
  readonly #awaited = new Map<string, number>();
  readonly #fetching = new SingleFlight<Buffer>();
  readonly #decoding = new SingleFlight<MediaIndex>();
  readonly #keeping = new SingleFlight<void>();

  constructor(
    private readonly cache: Cache,
    private readonly sources: Sources,
    private readonly metrics: MemberMetrics,
    private readonly signal: AbortSignal,
  ) {}

  /** If it is in memory. */
  atHand(title: Title): MediaIndex | undefined {
    return this.#decoded.peek(titleKey(title));
  }

  async get(title: Title, urgency = Urgency.UNSPECIFIED): Promise<MediaIndex> {
    const key = titleKey(title);
    const known = this.#decoded.get(key);
    if (known) return known;
    const encoded = await this.encoded(title, Reach.UNSPECIFIED, urgency);
    return (
      this.#decoded.get(key) ??
      this.#decoding.run(key, async () => {
        const index = await decodeIndex(encoded);
        this.#decoded.set(key, index);
        this.cache.learnOrder(title, this.#orderOf(title, index));
        return index;
      })
    );
  }

  async encoded(title: Title, reach: Reach, urgency = Urgency.UNSPECIFIED): Promise<Buffer> {
    if (!isIndexed(title)) throw new LibraryError("unplayable", `${title.path} is not an MP4 file`);
    const key = titleKey(title);
    const known = this.#encoded.get(key) ?? (await this.cache.readIndex(title)) ?? this.#encoded.get(key);
    if (known instanceof LibraryError) throw known;
    if (known) return known;
    if (reach === Reach.HELD) throw new LibraryError("not-held", `the index of ${title.path} is not here`);

    const home = reach === Reach.HOME ? undefined : this.sources.homeOf(title);
    const isAwaited = urgency === Urgency.UNSPECIFIED;
    if (isAwaited && !this.#awaited.has(key)) this.#awaited.set(key, performance.now());
    // As with blocks, a peer must not wait on a fetch that waits on a home. A home learns of a viewer by a new call.
    return this.#fetching.run(`${home && `${home.id} ${isAwaited}`}\0${key}`, () => this.#fetch(title, home, urgency));
  }

  /** Takes an index that the origin has confirmed. */
  adopt(title: Title, encoded: Buffer): void {
    this.#encoded.set(titleKey(title), encoded);
  }

  /** Stores the index of a title that has blocks here, so that it plays over every protocol with the origin down. */
  keep(title: Title): Promise<void> {
    return this.#keeping.run(titleKey(title), async () => {
      if (!isIndexed(title) || title.tree || this.cache.hasIndex(title) || this.cache.coverage(title) === "none")
        return;
      // A failure shows when a viewer needs the index, and the title's next block tries again.
      const encoded = await this.encoded(title, Reach.UNSPECIFIED, Urgency.READ_AHEAD).catch(() => undefined);
      const index = encoded && (await this.get(title, Urgency.READ_AHEAD).catch(() => undefined));
      if (!encoded || !index) return;
      const order = this.#orderOf(title, index);
      this.cache.learnOrder(title, order);
      await this.cache.offerIndex(title, encoded, order);
    });
  }

  #orderOf(title: Title, index: MediaIndex): PlayOrder {
    const order = this.#orders.get(index) ?? playOrder(index, title.sizeBytes, this.cache.blockSize);
    this.#orders.set(index, order);
    return order;
  }

  async #fetch(title: Title, home: MemberInfo | undefined, urgency: Urgency): Promise<Buffer> {
    const { path, version } = title;
    const reader = newReader();
    const sinceMs = (): number | undefined => this.#awaited.get(titleKey(title));
    try {
      const index = await this.sources.askInTurn(title, { home }, async ({ role, fetchIndex, reach }) => {
        const bytes = await fetchIndex({
          request: ReadRangeRequest.create({ path, version, reach, urgency }),
          deadline: () => flatDeadline(sinceMs() === undefined ? "download" : "play", sinceMs(), reader),
          signal: this.signal,
        });
        (role === "origin" ? this.metrics.uplink : this.metrics.fromPeers)("index", bytes.length);
        return bytes;
      });
      this.#encoded.set(titleKey(title), index);
      // It may replace one that was found damaged.
      void this.keep(title);
      return index;
    } catch (error) {
      if (failureOf(error) === "unplayable") this.#encoded.set(titleKey(title), error as LibraryError);
      throw error;
    } finally {
      this.#awaited.delete(titleKey(title));
    }
  }
}
