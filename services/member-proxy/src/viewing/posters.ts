import type { Roster } from "@covey/cluster";
import { failureOf, hasQuery, isFilm, LibraryError, thumbnailName, titleKey } from "@covey/library";
import { Freshness, Title, TitleKind, Urgency } from "@covey/proto";
import { SingleFlight, Slots } from "@covey/runtime";
import { LRUCache } from "lru-cache";
import type { Titles } from "../catalogue/titles.ts";
import { gather } from "../read/gather.ts";
import type { ReadPath } from "../read/read-path.ts";
import type { Cache } from "../store/cache.ts";

/** A poster up to the first size is shown as it is. One up to the second is too, if the origin cannot shrink it. */
const [SMALL_BYTES, MAX_BYTES] = [64 * 1024, 1024 * 1024];
const MAX_WAITING = 256;
const RETRY_MS = 10 * 60_000;

export interface Picture {
  bytes: Buffer;
  contentType: string;
}

interface PostersParts {
  titles: Titles;
  cache: Pick<Cache, "coverage">;
  roster: Roster;
  readPath: ReadPath;
  signal: AbortSignal;
}

/** Finds a small picture of a film. It is a title like any other, and crosses the uplink behind viewers' bytes. */
export class Posters {
  /** Title keys of the thumbnails that the origin cannot make. */
  readonly #lacking = new LRUCache<string, true>({ max: 10_000, ttl: RETRY_MS });
  readonly #finding = new SingleFlight<Picture | undefined>();
  readonly #slots = new Slots(4);
  #waiting = 0;

  constructor(private readonly parts: PostersParts) {}

  /** Changes whenever the picture may. Undefined for a title that is known to have none. */
  versionOf(film: Title): string | undefined {
    if (!isFilm(film)) return undefined;
    const { poster } = this.parts.titles.sidecars.of(film);
    if (poster) return `${poster.version}.${film.version}`;
    return this.#mayHaveThumbnail(film) ? film.version : undefined;
  }

  find(film: Title): Promise<Picture | undefined> {
    return this.#finding.run(titleKey(film), async () => {
      const { poster } = this.parts.titles.sidecars.of(film);
      if (poster && poster.sizeBytes > 0) {
        const isUsable = poster.sizeBytes <= MAX_BYTES;
        const isCheap = poster.sizeBytes <= SMALL_BYTES || (isUsable && this.parts.cache.coverage(poster) === "all");
        const picture = isCheap ? undefined : await this.#thumbnailOf(poster);
        if (picture || isUsable) return picture ?? this.#read(poster);
      }
      return isFilm(film) ? this.#thumbnailOf(film) : undefined;
    });
  }

  #mayHaveThumbnail(file: Title): boolean {
    const isOnOrigin = file.freshness === Freshness.UNSPECIFIED && !hasQuery(file.path);
    return isOnOrigin && !file.tree && !this.#lacking.has(titleKey(file));
  }

  async #thumbnailOf(file: Title): Promise<Picture | undefined> {
    if (!this.#mayHaveThumbnail(file)) return undefined;
    const name = thumbnailName(file);
    const { titles } = this.parts;
    try {
      const known = titles.get(name.path) ?? this.#heldByPeer(name);
      return await this.#read(known ?? (await this.#inTurn(() => titles.findVersion(name))));
    } catch (error) {
      if (failureOf(error) !== "not-found") throw error;
      this.#lacking.set(titleKey(file), true);
      return undefined;
    }
  }

  /** So that it can be had while the origin is down. */
  #heldByPeer({ path, version }: Pick<Title, "path" | "version">): Title | undefined {
    const { roster } = this.parts;
    const holdings = roster.alive(roster.lastHeardMs).map(({ holdings }) => holdings.get(path));
    const { sizeBytes } = holdings.find((holding) => holding?.version === version) ?? {};
    if (!sizeBytes) return undefined;
    return Title.create({ path, version, sizeBytes, contentType: "image/jpeg", kind: TitleKind.FILE });
  }

  async #read(file: Title): Promise<Picture> {
    const { readPath, cache, signal } = this.parts;
    const read = () => gather(readPath, file, [{ start: 0, end: file.sizeBytes }], { signal, urgency: Urgency.FILL });
    const [bytes] = await (cache.coverage(file) === "all" ? read() : this.#inTurn(read));
    return { bytes, contentType: file.contentType };
  }

  async #inTurn<Result>(job: () => Promise<Result>): Promise<Result> {
    if (this.#waiting >= MAX_WAITING) throw new LibraryError("unavailable", "too many pictures are on their way");
    this.#waiting++;
    return this.#slots.run(job).finally(() => this.#waiting--);
  }
}
