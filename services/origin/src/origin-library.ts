import {
  addressOf,
  Catalogue,
  CHUNK_BYTES,
  checkName,
  checkRange,
  expandedFeed,
  extractedFrom,
  type Found,
  failureOf,
  hasQuery,
  isSeries,
  type Library,
  LibraryError,
  notFound,
  originalOf,
  type Requester,
  type SegmentList,
  spellingsOf,
  textTrackAt,
  thumbnailAt,
  titleKey,
} from "@covey/library";
import { decodeIndex, HEADER_PAGE, type MediaIndex } from "@covey/media";
import type {
  Comparison,
  HashRangesRequest,
  ReadIndexRequest,
  ReadLayersRequest,
  ReadRangeRequest,
  ReadRangeResponse,
  Title,
  WatchCatalogueResponse,
  WatchLiveRequest,
  WatchLiveResponse,
} from "@covey/proto";
import { type Metrics, timeSlices } from "@covey/runtime";
import { LRUCache } from "lru-cache";
import type { FolderSeries } from "./folder/folder-series.ts";
import type { Inheritance } from "./folder/inheritance.ts";
import { IndexFormats } from "./index-formats.ts";
import type { Indexer } from "./indexer.ts";
import { layersOf } from "./layers.ts";
import type { Renditions } from "./renditions/renditions.ts";
import type { RtspSources } from "./rtsp/rtsp-sources.ts";
import { readWhole, type Source } from "./source.ts";

type Wanted = Pick<ReadRangeRequest, "path" | "version" | "start" | "end">;

const RENDITION_PATH = /^(.+)\/(?:\d+p|aac)$/s;

export interface OpenSource {
  source: Source;
  indexer: Pick<Indexer, "get">;
  /** The source's titles, with whatever descriptions they have. */
  catalogue: Catalogue;
  inheritance?: Pick<Inheritance, "noteWatcher" | "noteUnknownVersion">;
  series?: Pick<FolderSeries, "list">;
  /** Where a title lies on this machine, if it does. */
  fileOf?(title: Title): string | undefined;
  /** Whether a path is read from another server. */
  isRemote?(path: string): boolean;
}

/** Offers the library and the RTSP sources to members, and counts what it sends them. */
export class OriginLibrary implements Library {
  readonly catalogue = new Catalogue();
  readonly #decoded = new LRUCache<string, Promise<MediaIndex>>({ max: 8 });
  readonly #formats = new IndexFormats((title) => this.#encodedIndex(title));
  readonly countMedia: (bytes: number) => void;
  /** For a sender that reads ahead of what it sends, and so counts for itself. */
  readonly uncounted = { readRange: this.#read.bind(this), readIndex: this.readIndex.bind(this) };
  readonly #countIndex: (bytes: number) => void;

  constructor(
    private readonly opened: OpenSource,
    private readonly rtsp: RtspSources,
    private readonly extracts: { textTracks: Source; thumbnails: Source },
    private readonly renditions: Renditions | undefined,
    metrics: Metrics,
  ) {
    this.catalogue.mirror([rtsp.catalogue, opened.catalogue, ...(renditions ? [renditions.source.catalogue] : [])]);
    this.countMedia = metrics.counter("covey_origin_sent_bytes_total", "Media bytes sent to members, fills included");
    this.#countIndex = metrics.counter("covey_origin_sent_index_bytes_total", "Bytes of title indexes sent to members");
    metrics.gauge("covey_origin_titles", "Titles in the catalogue", () => this.catalogue.size);
    metrics.gauge(
      "covey_origin_away_folders",
      "Folders of the library that are unmounted or unreadable, and whose titles stay listed",
      () => opened.catalogue.away.length,
    );
    metrics.gauge(
      "covey_origin_live_pulls",
      "Sessions with RTSP sources that viewers are following",
      () => rtsp.channels.size,
    );
  }

  watchCatalogue(
    digest: string,
    signal: AbortSignal,
    comparison?: Comparison,
    needsSegments = false,
  ): AsyncIterable<WatchCatalogueResponse> {
    this.opened.inheritance?.noteWatcher(digest, () => this.catalogue.digest, signal);
    return needsSegments
      ? expandedFeed(this.catalogue, (series) => this.listSegments(series), digest, signal, comparison)
      : this.catalogue.feed(digest, signal, comparison);
  }

  async listSegments(series: string): Promise<SegmentList> {
    if (!this.opened.series || !isSeries(series)) throw notFound(series);
    return this.opened.series.list(series);
  }

  async getTitle(path: string): Promise<Found> {
    if (hasQuery(path) && !extractedFrom(path)) return this.#withQuery(path);
    const [, original = path] = RENDITION_PATH.exec(path) ?? [];
    this.renditions?.ask(this.opened.catalogue.get(original) ? original : path, 1);
    if (original !== path && this.opened.catalogue.get(original) && !this.catalogue.get(path))
      throw new LibraryError("not-found", `${original} has no rendition ${path.slice(original.length + 1)} at present`);
    const found = await this.#lookUp(spellingsOf(path));
    const described = this.catalogue.get(found.title.path);
    return described?.version === found.title.version && described.description ? { ...found, title: described } : found;
  }

  async readIndex(request: ReadIndexRequest): Promise<Buffer> {
    const title = await this.#version(request);
    if (request.indexPages?.numbers.includes(HEADER_PAGE) ?? true) this.renditions?.ask(title.path, 1);
    const index = await this.#formats.answer(title, request);
    this.#countIndex(index.length);
    return index;
  }

  async encodedIndex(request: Pick<HashRangesRequest, "path" | "version" | "isPaged">): Promise<Buffer> {
    return this.#formats.get(request.isPaged ? "paged" : "unpaged", await this.#version(request));
  }

  async *readRange(request: Wanted): AsyncIterable<ReadRangeResponse> {
    for await (const chunk of this.#read(request)) {
      this.countMedia(chunk.data.length);
      yield chunk;
    }
  }

  async readLayers(request: ReadLayersRequest): Promise<Buffer> {
    const title = await this.#version(request);
    return layersOf(await this.indexOf(title), request, (start, end) =>
      readWhole(this.#sourceOf(title.path), title, start, end),
    );
  }

  async *watchLive({ path }: WatchLiveRequest, signal: AbortSignal): AsyncIterable<WatchLiveResponse> {
    for await (const batch of this.rtsp.watch(path, signal)) {
      for (const { payload } of batch.packets) this.countMedia(payload.length);
      yield batch;
    }
  }

  isRemote(path: string): boolean {
    return !this.rtsp.catalogue.get(path) && (this.opened.isRemote?.(path) ?? false);
  }

  async getLineage(): Promise<string[]> {
    return [];
  }

  async indexOf(title: Title): Promise<MediaIndex> {
    const index = this.#decoded.get(titleKey(title)) ?? decodeIndex(await this.#encodedIndex(title), timeSlices());
    this.#decoded.set(titleKey(title), index);
    return index;
  }

  async *#read(request: Wanted, signal?: AbortSignal, requester?: Requester): AsyncIterable<ReadRangeResponse> {
    const title = await this.#version(request);
    checkRange(request, title.sizeBytes);
    if (request.start === request.end) return;
    this.renditions?.ask(originalOf(title) ?? title.path, (request.end - request.start) / title.sizeBytes);
    for await (const bytes of this.#sourceOf(title.path).read(title, request.start, request.end, { signal, requester }))
      for (let at = 0; at < bytes.length; at += CHUNK_BYTES)
        yield { data: bytes.subarray(at, at + CHUNK_BYTES), uplinkBytes: 0 };
  }

  #encodedIndex(title: Title): Promise<Buffer> {
    if (title.madeFrom && this.renditions) return this.renditions.indexer.get(title);
    return this.#sourceOf(title.path) === this.rtsp ? this.rtsp.readIndex(title) : this.opened.indexer.get(title);
  }

  /** A source to which queries mean nothing refuses such a name. */
  async #withQuery(name: string): Promise<Found> {
    checkName(name);
    const { file } = addressOf(name);
    if (this.rtsp.catalogue.get(file)) return this.getTitle(file);
    try {
      return await this.opened.source.lookUp(name);
    } catch (error) {
      if (failureOf(error) !== "bad-request") throw error;
      return this.getTitle(file);
    }
  }

  async #lookUp([path, ...otherSpellings]: string[]): Promise<Found> {
    try {
      return await this.#sourceOf(path).lookUp(path);
    } catch (error) {
      if (failureOf(error) !== "not-found" || otherSpellings.length === 0) throw error;
      return this.#lookUp(otherSpellings);
    }
  }

  #sourceOf(path: string): Source {
    if (textTrackAt(path)) return this.extracts.textTracks;
    if (thumbnailAt(path)) return this.extracts.thumbnails;
    if (this.renditions?.source.catalogue.get(path)) return this.renditions.source;
    return this.rtsp.catalogue.get(path) ? this.rtsp : this.opened.source;
  }

  async #version({ path, version }: { path: string; version: string }): Promise<Title> {
    const known = isSeries(path) ? undefined : this.#sourceOf(path).catalogue.get(path);
    if (known?.version !== version) this.opened.inheritance?.noteUnknownVersion({ path, version });
    const title = known?.version === version ? known : (await this.getTitle(path)).title;
    if (title.version !== version) throw new LibraryError("replaced", `${path} has been replaced`);
    return title;
  }
}
