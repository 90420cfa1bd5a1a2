import { extractedFrom, failureOf, originalOf, textTrackAt, titleKey } from "@covey/library";
import { MAX_SUBTITLE_BYTES } from "@covey/media";
import { Freshness, type Title, Urgency } from "@covey/proto";
import { type Lifetime, messageOf, timeSlices } from "@covey/runtime";
import { LRUCache } from "lru-cache";
import type { Titles } from "../catalogue/titles.ts";
import { type HeldParts, isFilmHeld } from "../plan/share.ts";
import type { ReadPath } from "../read/read-path.ts";
import type { Cache } from "../store/cache.ts";
import type { Subtitles } from "../viewing/subtitles.ts";

const RETRY_MS = 2000;
const FILES_AT_ONCE = 4;

interface KeeperParts extends HeldParts {
  titles: Titles;
  cache: Cache;
  readPath: ReadPath;
  subtitles: Subtitles;
}

/** Fetches the sidecars and text tracks of every film that has blocks here, and lets go of them when it has none. */
export class SidecarKeeper {
  /** Paths of films. */
  readonly #due = new Set<string>();
  /** The films that lack nothing. */
  readonly #complete = new LRUCache<string, true>({ max: 10_000 });
  /** The stored text tracks and thumbnail of each film, which no catalogue lists. */
  readonly #extracts = new Map<string, Map<string, Title>>();
  readonly #wake: () => void;

  constructor(
    private readonly parts: KeeperParts,
    life: Lifetime,
  ) {
    const { cache, titles, subtitles } = parts;
    this.#wake = life.repeat("fetching sidecars", RETRY_MS, (signal) => this.#catchUp(signal));
    // To open every stored index for its text tracks would slow a start, so those wait for the film's next block.
    const noteStored = (title: Title): void => {
      if (extractedFrom(title.path) || titles.sidecars.of(title).all.length > 0) this.#noteBlocks(title);
    };
    for (const title of cache.titles()) noteStored(title);
    cache.on("listed", noteStored);
    cache.on("change", (title) => this.#noteBlocks(title));
    cache.on("purge", (title) => subtitles.forget(title));
    titles.onChange((path, before) => {
      if (before && cache.isKnownToHold(before)) this.#review(path);
      for (const film of titles.sidecars.ownersOf(path)) this.#review(film);
    });
  }

  #noteBlocks(title: Title): void {
    const { cache, titles } = this.parts;
    const isHeld = cache.isKnownToHold(title);
    const film = extractedFrom(title.path);
    if (film) {
      const tracks = this.#extracts.get(film) ?? new Map<string, Title>();
      if (isHeld) tracks.set(titleKey(title), title);
      else tracks.delete(titleKey(title));
      if (tracks.size > 0) this.#extracts.set(film, tracks);
      else this.#extracts.delete(film);
    }
    // A tree is held while its top playlist is.
    if (title.tree && title.tree !== title.path) return;
    const path = originalOf(title) ?? title.path;
    const owners = titles.sidecars.ownersOf(path);
    if (owners.length > 0) for (const owner of isHeld ? [] : owners) this.#complete.delete(owner);
    else if (!isHeld || !this.#complete.has(path)) this.#review(path);
  }

  #review(path: string): void {
    this.#complete.delete(path);
    if (this.#due.has(path)) return;
    this.#due.add(path);
    this.#wake();
  }

  async #catchUp(signal: AbortSignal): Promise<void> {
    const rest = timeSlices();
    let failure: Error | undefined;
    for (const path of [...this.#due]) {
      await rest();
      if (signal.aborted) return;
      this.#due.delete(path);
      this.#complete.set(path, true);
      await this.#keep(path, signal).catch((error) => {
        this.#due.add(path);
        // That the origin is away has been said already.
        if (this.parts.titles.isCurrent) failure ??= new Error(`${path}: ${messageOf(error)}`);
      });
    }
    if (failure) throw failure;
  }

  async #keep(path: string, signal: AbortSignal): Promise<void> {
    const { cache, titles, subtitles } = this.parts;
    const { all } = titles.sidecars.of({ path });
    for (const file of [...all, ...(this.#extracts.get(path)?.values() ?? [])]) cache.reconsider(file);
    const film = titles.get(path);
    if (!film || !isFilmHeld(this.parts, path)) return void this.#complete.delete(path);

    const tracks = film.tree ? [] : await subtitles.tracksOf(film, Urgency.READ_AHEAD);
    const wanted = new Map([...tracks.map(({ source }) => source), ...all].map((file) => [file.path, file])).values();
    const work = async (): Promise<void> => {
      for (const file of wanted) {
        const isNew = await this.#fetch(file, signal).catch(ignoreLasting);
        // So that a damaged file is named before anyone asks for it.
        const track = isNew && !textTrackAt(file.path) && tracks.find(({ source }) => source === file);
        if (track) await subtitles.webVttOf(track).catch(ignoreLasting);
      }
    };
    await Promise.all(Array.from({ length: FILES_AT_ONCE }, work));
  }

  /** False if it was here already. */
  async #fetch(wanted: Pick<Title, "path" | "version">, signal: AbortSignal): Promise<boolean> {
    const { cache, titles, readPath } = this.parts;
    const file = await titles.findVersion(wanted);
    if (file.sizeBytes > MAX_SUBTITLE_BYTES || file.sizeBytes === 0) return true;
    if (cache.coverage(file) === "all" || file.freshness === Freshness.UNSTORED) return false;
    for (let block = 0; block * cache.blockSize < file.sizeBytes; block++)
      if (!(await readPath.fill(file, block, signal))) return false;
    return true;
  }
}

/** Trying again would not help, and the catalogue will tell of any new version. */
function ignoreLasting(error: unknown): undefined {
  const failure = failureOf(error);
  if (failure !== "unplayable" && failure !== "not-found" && failure !== "replaced") throw error;
}
