import { type Catalogue, checkPath, type Found, failureOf, LibraryError, notFound, titleKey } from "@covey/library";
import { Freshness, type Title } from "@covey/proto";
import { messageOf } from "@covey/runtime";
import { LRUCache } from "lru-cache";
import type { ReadOptions, Source } from "../source.ts";
import { isPlaylist } from "../trees/playlist.ts";
import { Fetcher } from "../web/fetcher.ts";
import { type Validators, validatorsOf } from "../web/headers.ts";
import type { RangeReader } from "../web/range-reader.ts";
import { drop, upstreamFault } from "../web/web-server.ts";
import type { ListedFiles } from "./listed-files.ts";
import { isServed, type Store } from "./store.ts";

/** Members hear of changes from the catalogue, so a title need hardly expire. */
const FRESH_MS = 3_600_000;

/** Reads the files of a bucket or a WebDAV share. Its listing is trusted until a read shows that a file has changed. */
export class ListedSource implements Source {
  readonly catalogue: Catalogue;
  readonly #fetcher = new Fetcher();
  /** For servers that word a file's validators one way in a listing and another with its bytes. */
  readonly #reworded = new LRUCache<string, Validators>({ max: 10_000 });

  constructor(
    private readonly store: Store,
    private readonly files: ListedFiles,
    private readonly ranges: RangeReader,
  ) {
    this.catalogue = files.catalogue;
  }

  async lookUp(path: string): Promise<Found> {
    checkPath(path);
    const known = this.catalogue.get(path);
    const title = known && known.freshness !== Freshness.UNSTORED ? known : await this.#check(path);
    return { title, freshMs: title.freshness === Freshness.EXPIRING ? FRESH_MS : 0 };
  }

  async *read(title: Title, start: number, end: number, options: ReadOptions = {}): AsyncIterable<Buffer> {
    const isTextLost = isPlaylist(title.path) && !this.files.textOf(title);
    if (isTextLost || this.catalogue.get(title.path)?.version !== title.version) await this.#confirm(title);
    const text = this.files.textOf(title);
    if (text) return yield text.subarray(start, end);

    const get = (range: string) => this.store.server.ask("GET", title.path, { range }, { mayShortcut: true });
    for (let at = start, isLastTry = false; at < end; isLastTry = true) {
      const validators = this.#reworded.get(titleKey(title)) ?? this.files.validatorsOf(title);
      const file = this.ranges.fileOf(title, { validators, offersRanges: true, get });
      try {
        for await (const chunk of this.#fetcher.read(file, at, end, options)) {
          at += chunk.length;
          yield chunk;
        }
        return;
      } catch (error) {
        if (failureOf(error) !== "replaced" && failureOf(error) !== "not-found") throw error;
        await this.#explainMismatch(title);
        if (isLastTry) throw upstreamFault(title.path, "its answer to a range disagrees with its listing");
      }
    }
  }

  /** Fails if the file has changed. In this order, so that the validators are known to be of this version. */
  async #explainMismatch(title: Title): Promise<void> {
    const answer = await this.store.server.ask("HEAD", title.path).catch(() => undefined);
    if (answer) drop(answer);
    await this.#confirm(title);
    if (answer?.status === 200) this.#reworded.set(titleKey(title), validatorsOf(answer.headers));
  }

  async #confirm({ path, version }: Title): Promise<void> {
    if ((await this.#check(path)).version !== version) throw new LibraryError("replaced", `${path} has been replaced`);
  }

  async #check(path: string): Promise<Title> {
    if (!isServed(path)) throw notFound(path);
    const title = await this.files.check(path).catch((error) => {
      throw failureOf(error) ? error : upstreamFault(path, messageOf(error));
    });
    if (!title) throw notFound(path);
    return title;
  }
}
