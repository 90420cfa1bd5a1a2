import { type Comparison, type Title, WatchCatalogueResponse } from "@covey/proto";
import { pages, timeSlices } from "@covey/runtime";
import type { Catalogue } from "./catalogue.ts";
import { wireBytes } from "./catalogue-feed.ts";
import { hashOf } from "./catalogue-snapshot.ts";
import { failureOf } from "./errors.ts";
import { changesBetween, isSeries, type SegmentList, seriesOf } from "./segment-list.ts";

const { create } = WatchCatalogueResponse;

/** For each entry of a series, what putting its segments in its place does to a digest. */
const corrections = new WeakMap<Title, bigint>();

/** A feed for a watcher of an earlier release, which knows no series and needs an entry for each segment. */
export async function* expandedFeed(
  catalogue: Catalogue,
  listOf: (series: string) => Promise<SegmentList>,
  watcherDigest: string,
  signal: AbortSignal,
  comparison?: Comparison,
): AsyncGenerator<WatchCatalogueResponse> {
  const expansion = new Expansion(catalogue, listOf);
  // Hashes of series mean nothing to the watcher, so a copy that differs is listed anew.
  const hasSeries = [...catalogue.values()].some(({ segmentCount }) => segmentCount > 0);
  const feed = hasSeries
    ? catalogue.feed(await expansion.translate(watcherDigest, signal), signal)
    : catalogue.feed(watcherDigest, signal, comparison);
  for await (const message of feed) yield* expansion.expand(message);
}

class Expansion {
  /** The lists whose segments the watcher has. */
  readonly #sent = new Map<string, SegmentList>();

  constructor(
    private readonly catalogue: Catalogue,
    private readonly listOf: (series: string) => Promise<SegmentList>,
  ) {}

  /** The catalogue's digest if the watcher's copy is current, and otherwise one that matches nothing. */
  async translate(watcherDigest: string, signal: AbortSignal): Promise<string> {
    if (["", "0"].includes(watcherDigest)) return watcherDigest;
    await this.catalogue.hashAll();
    const { digest } = this.catalogue;
    const rest = timeSlices();
    let expanded = BigInt(`0x${digest}`);
    for (const entry of [...this.catalogue.values()].filter(({ segmentCount }) => segmentCount > 0)) {
      const list = await this.#load(entry.path);
      if (list?.entry.version !== entry.version || signal.aborted) return "";
      let correction = corrections.get(entry);
      if (correction === undefined) {
        correction = hashOf(entry);
        for (const segment of list) {
          correction ^= hashOf(segment);
          await rest();
        }
        corrections.set(entry, correction);
      }
      expanded ^= correction;
      this.#sent.set(entry.path, list);
    }
    return expanded.toString(16) === watcherDigest ? digest : "";
  }

  async *expand(message: WatchCatalogueResponse): AsyncGenerator<WatchCatalogueResponse> {
    if (message.listingBegins) this.#sent.clear();
    const series = [...message.titles.map(({ path }) => path), ...message.removedPaths].filter(isSeries);
    for (const path of series) {
      const list = this.catalogue.get(path) && (await this.#load(path));
      const changes = changesBetween(this.#sent.get(path), list);
      if (list) this.#sent.set(path, list);
      else this.#sent.delete(path);
      for (const page of pages(changes, ({ before, after }) => wireBytes((after ?? before) as Title)))
        yield this.#tell(page.map(({ path }) => path));
    }
    // A file that has become a segment leaves the catalogue, but not the library.
    const { titles, removedPaths } = this.#tell(message.removedPaths.filter((path) => !isSeries(path)));
    if (titles.length > 0) for (const page of pages(titles, wireBytes)) yield create({ titles: page });
    yield { ...message, titles: message.titles.filter(({ path }) => !isSeries(path)), removedPaths };
  }

  #tell(paths: readonly string[]): WatchCatalogueResponse {
    const message = create();
    for (const path of paths) {
      const title = this.catalogue.get(path) ?? this.#sent.get(seriesOf(path)?.series ?? "")?.get(path);
      if (title) message.titles.push(title);
      else message.removedPaths.push(path);
    }
    return message;
  }

  #load(series: string): Promise<SegmentList | undefined> {
    return this.listOf(series).catch((error) => {
      if (failureOf(error) !== "not-found") throw error;
      return undefined;
    });
  }
}
