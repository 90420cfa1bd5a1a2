import { CHUNK_BYTES, checkRange, type Found, type Library, LibraryError } from "@covey/library";
import type {
  ReadIndexRequest,
  ReadRangeRequest,
  ReadRangeResponse,
  Title,
  WatchCatalogueResponse,
} from "@covey/proto";
import type { Metrics } from "@covey/runtime";
import type { Indexer } from "./indexer.ts";
import type { Source } from "./source.ts";

/** Offers a source to members, and counts what it sends them. */
export class OriginLibrary implements Library {
  readonly #countMedia: (bytes: number) => void;
  readonly #countIndex: (bytes: number) => void;

  constructor(
    private readonly source: Source,
    private readonly indexer: Indexer,
    metrics: Metrics,
  ) {
    this.#countMedia = metrics.counter("covey_origin_sent_bytes_total", "Media bytes sent to members, fills included");
    this.#countIndex = metrics.counter("covey_origin_sent_index_bytes_total", "Bytes of title indexes sent to members");
    metrics.gauge("covey_origin_titles", "Titles in the catalogue", () => source.catalogue.size);
  }

  watchCatalogue(digest: string, signal: AbortSignal): AsyncIterable<WatchCatalogueResponse> {
    return this.source.catalogue.feed(digest, signal);
  }

  getTitle(path: string): Promise<Found> {
    return this.source.lookUp(path);
  }

  async readIndex(request: ReadIndexRequest): Promise<Buffer> {
    const index = await this.indexer.get(await this.#version(request));
    this.#countIndex(index.length);
    return index;
  }

  async *readRange(request: ReadRangeRequest): AsyncIterable<ReadRangeResponse> {
    const title = await this.#version(request);
    checkRange(request, title.sizeBytes);
    for await (const bytes of this.source.read(title, request.start, request.end)) {
      for (let at = 0; at < bytes.length; at += CHUNK_BYTES) {
        const data = bytes.subarray(at, at + CHUNK_BYTES);
        this.#countMedia(data.length);
        yield { data, uplinkBytes: 0 };
      }
    }
  }

  async #version({ path, version }: { path: string; version: string }): Promise<Title> {
    const known = this.source.catalogue.get(path);
    const title = known?.version === version ? known : (await this.source.lookUp(path)).title;
    if (title.version !== version) throw new LibraryError("replaced", `${path} has been replaced`);
    return title;
  }
}
