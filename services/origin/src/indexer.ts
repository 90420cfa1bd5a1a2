import { isIndexed, isMatroska, LibraryError, titleKey } from "@covey/library";
import { buildIndex, encodePagedIndex, leftOutIn, MediaError, toFormat } from "@covey/media";
import type { Title } from "@covey/proto";
import { type Log, pause, SingleFlight, Slots, timeSlices } from "@covey/runtime";
import { LRUCache } from "lru-cache";
import { bytesOf, type Source } from "./source.ts";

const KEPT_BYTES = 64 * 1024 * 1024;
/** An index that nobody waits for rests this many times as long as it works, which leaves the disk to viewers. */
const REST_RATIO = 3;
const LONGEST_REST_MS = 250;

/** Where indexes outlast the process. */
export interface IndexStore {
  has(title: Title): Promise<boolean>;
  read(title: Title): Promise<Buffer | undefined>;
  write(title: Title, index: Buffer): Promise<void>;
}

/** Builds each title's index once, and remembers why a title has none. */
export class Indexer {
  readonly #building = new SingleFlight<Buffer | LibraryError>();
  readonly #built = new LRUCache<string, Buffer | LibraryError>({
    maxSize: KEPT_BYTES,
    sizeCalculation: (result) => Math.min(KEPT_BYTES, 1024 + (result instanceof LibraryError ? 0 : result.length)),
  });
  /** Builds that nobody has asked for yet, each with the signal that ends it. */
  readonly #unasked = new Map<string, AbortSignal>();
  /** A Matroska file is read from end to end, with megabytes in hand. */
  readonly #readingThrough = new Slots(8);

  constructor(
    private readonly source: Source,
    private readonly log: Log,
    private readonly store?: IndexStore,
  ) {}

  /** The encoded index, in pages. */
  async get(title: Title): Promise<Buffer> {
    if (!isIndexed(title)) throw new LibraryError("unplayable", `${title.path} is not an MP4 or Matroska file`);
    const key = titleKey(title);
    this.#unasked.delete(key);
    const result = this.#built.get(key) ?? (await this.#building.run(key, () => this.#build(title)));
    if (result instanceof LibraryError) throw result;
    return result;
  }

  /** Builds an index ahead of need, slowly unless it is asked for meanwhile. */
  async prepare(title: Title, signal: AbortSignal): Promise<void> {
    const key = titleKey(title);
    if ((await this.store?.has(title)) || this.#built.has(key)) return;
    await this.#building.run(key, () => {
      this.#unasked.set(key, signal);
      return this.#build(title).finally(() => this.#unasked.delete(key));
    });
  }

  async #build(title: Title): Promise<Buffer | LibraryError> {
    let result: Buffer | LibraryError;
    try {
      const stored = await this.store?.read(title);
      if (stored) result = await toFormat("paged", stored, timeSlices());
      else result = await (isMatroska(title) ? this.#readingThrough.run(() => this.#read(title)) : this.#read(title));
      if (result !== stored) await this.store?.write(title, result);
    } catch (error) {
      if (!(error instanceof MediaError)) throw error;
      this.log.warn(
        { path: title.path, reason: error.reason, cause: error.message },
        "this file is served over HTTP only",
      );
      result = new LibraryError("unplayable", `${title.path}: ${error.message}`);
    }
    this.#built.set(titleKey(title), result);
    return result;
  }

  async #read(title: Title): Promise<Buffer> {
    const { size, read } = bytesOf(this.source, title);
    let wokeMs = performance.now();
    const readGently = async (offset: number, length: number): Promise<Buffer> => {
      const signal = this.#unasked.get(titleKey(title));
      signal?.throwIfAborted();
      if (signal) await pause(Math.min(LONGEST_REST_MS, REST_RATIO * (performance.now() - wokeMs)));
      wokeMs = performance.now();
      return read(offset, length);
    };
    const index = await buildIndex({ size, read: readGently }, timeSlices());
    for (const cause of leftOutIn(index.tags))
      this.log.warn({ path: title.path, cause }, "part of this file is left out of HLS and RTSP");
    return encodePagedIndex(index, timeSlices());
  }
}
