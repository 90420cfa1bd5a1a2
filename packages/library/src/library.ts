import type { Deadline } from "@covey/policy";
import type {
  Comparison,
  ReadIndexRequest,
  ReadLayersRequest,
  ReadRangeRequest,
  ReadRangeResponse,
  Title,
  WatchCatalogueResponse,
  WatchLiveRequest,
  WatchLiveResponse,
} from "@covey/proto";
import type { SegmentList } from "./segment-list.ts";

export interface Found {
  title: Title;
  /** How long an expiring title may be served without asking again. */
  freshMs: number;
  /** It is listed with its series, and has no entry of its own in the catalogue. */
  isSegment?: boolean;
  /** How long it may be served if it cannot be checked, where that has a limit. */
  usableMs?: number;
  /** How long the approval of the tokens that were asked about holds. */
  approvedMs?: number;
}

/** Whom a range is read for, so that a library with a thin link of its own can serve the most urgent first. */
export interface Requester {
  /** Deadlines are compared only within one site. */
  readonly site: string;
  /** It may change while the range is being read. */
  readonly deadline: Deadline;
}

/** The upstream contract of library.proto, as its servers implement it and its clients offer it. */
export interface Library {
  /** A watcher of an earlier release `needsSegments`: it knows no series. */
  watchCatalogue(
    digest: string,
    signal: AbortSignal,
    comparison?: Comparison,
    needsSegments?: boolean,
  ): AsyncIterable<WatchCatalogueResponse>;
  getTitle(path: string): Promise<Found>;
  listSegments(series: string, heldOnly?: boolean): Promise<SegmentList>;
  readIndex(request: ReadIndexRequest): Promise<Buffer>;
  readRange(request: ReadRangeRequest, signal: AbortSignal, requester?: Requester): AsyncIterable<ReadRangeResponse>;
  readLayers(request: ReadLayersRequest): Promise<Buffer>;
  watchLive(request: WatchLiveRequest, signal: AbortSignal): AsyncIterable<WatchLiveResponse>;
  getLineage(): Promise<string[]>;
}

/** The most that one message carries. */
export const CHUNK_BYTES = 64 * 1024;
export const MAX_INDEX_BYTES = 256 * 1024 * 1024;
