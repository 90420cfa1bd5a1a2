import {
  CHUNK_BYTES,
  checkRange,
  expandedFeed,
  type Found,
  type Library,
  LibraryError,
  type Requester,
  type SegmentList,
} from "@covey/library";
import type { Deadline } from "@covey/policy";
import {
  type Comparison,
  Reach,
  type ReadIndexRequest,
  type ReadRangeRequest,
  type ReadRangeResponse,
  type Title,
  Urgency,
  type WatchCatalogueResponse,
  type WatchLiveRequest,
  type WatchLiveResponse,
} from "@covey/proto";
import type { Titles } from "../catalogue/titles.ts";
import type { Indexes } from "../indexes/indexes.ts";
import type { ReadPath } from "../read/read-path.ts";
import type { Visits } from "../read/visits.ts";
import type { Live } from "../sources/live.ts";
import { paceOf } from "../sources/pace.ts";
import type { ActiveReads } from "../store/active-reads.ts";
import type { Cache } from "../store/cache.ts";
import { slicePiece } from "../system/piece.ts";

/** How much later than they say the bytes of a cluster behind this one are due, and how soon at the most. */
const [GUEST_DELAY_MS, GUEST_SOONEST_MS] = [2000, 1000];

interface LibraryParts {
  titles: Titles;
  indexes: Indexes;
  readPath: ReadPath;
  activeReads: ActiveReads;
  live: Live;
  origin: Pick<Library, "getLineage">;
  visits: Visits;
  cache: Cache;
}

/** The upstream contract as a member serves it to its peers and to other clusters. */
export class MemberLibrary implements Library {
  constructor(private readonly parts: LibraryParts) {}

  watchCatalogue(
    digest: string,
    signal: AbortSignal,
    comparison?: Comparison,
    needsSegments = false,
  ): AsyncIterable<WatchCatalogueResponse> {
    const { titles } = this.parts;
    // An empty listing would tell the watcher that every title is gone.
    if (!titles.isKnown) throw new LibraryError("unavailable", "this member has no catalogue yet");
    return needsSegments
      ? expandedFeed(titles.catalogue, (series) => titles.segmentsOf(series), digest, signal, comparison)
      : titles.catalogue.feed(digest, signal, comparison);
  }

  listSegments(series: string, heldOnly?: boolean): Promise<SegmentList> {
    return this.parts.titles.segmentsOf(series, heldOnly);
  }

  async getTitle(path: string): Promise<Found> {
    const { titles } = this.parts;
    const title = await titles.find(path);
    return { title, freshMs: titles.freshMs(path), isSegment: !titles.catalogue.get(path) };
  }

  async readIndex(request: ReadIndexRequest): Promise<Buffer> {
    return this.parts.indexes.answer(await this.#title(request), request);
  }

  async *readRange(
    request: ReadRangeRequest,
    signal: AbortSignal,
    requester?: Requester,
  ): AsyncIterable<ReadRangeResponse> {
    const { readPath, activeReads, visits } = this.parts;
    const { start, end, reach, urgency } = request;
    const title = await this.#title(request);
    checkRange(request, title.sizeBytes);
    if (start === end) return readPath.hurry(title, start, urgency);
    const isForViewer = urgency !== Urgency.FILL;
    const onBlock = (block: number, bytes: number): unknown => isForViewer && visits.note(title, block, bytes);
    const pace =
      requester && paceOf(() => (reach === Reach.UNSPECIFIED ? asGuest(requester.deadline) : requester.deadline));

    for await (const piece of readPath.read(title, start, end, { signal, reach, urgency, pace, onBlock })) {
      for (let at = 0; at < piece.length; at += CHUNK_BYTES) {
        const data = slicePiece(piece, at, CHUNK_BYTES);
        yield { data, uplinkBytes: isForViewer ? activeReads.charge(title, data.length).origin : 0 };
      }
    }
  }

  async readLayers(): Promise<Buffer> {
    throw new LibraryError("not-held", "only an origin knows a title's layers");
  }

  async *watchLive({ path, reach }: WatchLiveRequest, signal: AbortSignal): AsyncIterable<WatchLiveResponse> {
    yield* this.parts.live.open(await this.parts.titles.find(path), reach).follow(signal);
  }

  getLineage(): Promise<string[]> {
    return this.parts.origin.getLineage();
  }

  /** A peer's viewer may still be playing a version that has left the library and that we hold. */
  async #title(wanted: { path: string; version: string }): Promise<Title> {
    return this.parts.cache.find(wanted) ?? this.parts.titles.findVersion(wanted);
  }
}

/** Another site's deadlines keep their order, but whatever they claim, a viewer who is waiting here goes first. */
function asGuest(deadline: Deadline): Deadline {
  return { ...deadline, dueMs: Math.max(deadline.dueMs + GUEST_DELAY_MS, performance.now() + GUEST_SOONEST_MS) };
}
