import { LibraryError, titleKey } from "@covey/library";
import { buildIndex, encodePagedIndex, MediaError, toFormat } from "@covey/media";
import { type Title, TitleKind } from "@covey/proto";
import { type Log, SingleFlight, timeSlices } from "@covey/runtime";
import { LRUCache } from "lru-cache";
import { readWhole, type Source } from "./source.ts";

const KEPT_BYTES = 64 * 1024 * 1024;

/** Where indexes outlast the process. */
export interface IndexStore {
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

  constructor(
    private readonly source: Source,
    private readonly log: Log,
    private readonly store?: IndexStore,
  ) {}

  /** The encoded index, in pages. */
  async get(title: Title): Promise<Buffer> {
    if (title.kind !== TitleKind.MP4) throw new LibraryError("unplayable", `${title.path} is not an MP4 file`);
    const key = titleKey(title);
    const result = this.#built.get(key) ?? (await this.#building.run(key, () => this.#build(title)));
    if (result instanceof LibraryError) throw result;
    return result;
  }

  async #build(title: Title): Promise<Buffer | LibraryError> {
    const read = (offset: number, length: number): Promise<Buffer> =>
      readWhole(this.source, title, offset, offset + length);
    let result: Buffer | LibraryError;
    try {
      const stored = await this.store?.read(title);
      result = stored
        ? await toFormat("paged", stored, timeSlices())
        : await encodePagedIndex(await buildIndex({ size: title.sizeBytes, read }), timeSlices());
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
}
