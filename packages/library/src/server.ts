import { sendStream } from "@covey/net";
import {
  type LibraryServiceServer,
  LibraryServiceService,
  ListSegmentsResponse,
  ReadIndexResponse,
  ReadRangeResponse,
  type WatchCatalogueRequest,
  WatchCatalogueResponse,
  WatchLiveResponse,
} from "@covey/proto";
import type { handleUnaryCall, Server } from "@grpc/grpc-js";
import { compress, packed } from "./catalogue-packing.ts";
import { LibraryError, toStatus } from "./errors.ts";
import { CHUNK_BYTES, type Library } from "./library.ts";

/** A watch is idle nearly always, so its reminders are rare. */
const WATCH_REMINDER_MS = { least: 5000, most: 60_000 };

/** `ranges` may stand in front of the library, to pace what it sends. */
export function addLibraryService(
  server: Server,
  library: Library,
  ranges: Pick<Library, "readRange"> = library,
): void {
  const watch = ({ digest, comparison, knowsSeries }: WatchCatalogueRequest, signal: AbortSignal) => {
    const feed = library.watchCatalogue(digest, signal, comparison, !knowsSeries);
    return comparison ? packed(feed) : feed;
  };
  const service: LibraryServiceServer = {
    watchCatalogue: (call) =>
      sendStream(call, (signal) => watch(call.request, signal), {
        stillAlive: WatchCatalogueResponse.create(),
        quietMs: Math.min(WATCH_REMINDER_MS.most, Math.max(WATCH_REMINDER_MS.least, call.request.reminderMs)),
        statusOf: toStatus,
      }),

    getTitle: unary(async ({ path }) => ({ isSegment: false, ...(await library.getTitle(path)) })),
    readLayers: unary(async (request) => ({ layers: await library.readLayers(request) })),
    getLineage: unary(async () => ({ incarnations: await library.getLineage() })),

    listSegments: (call) =>
      sendStream(
        call,
        async function* () {
          const { series, heldOnly } = call.request;
          const list = await compress((await library.listSegments(series, heldOnly)).encode());
          for (let at = 0; at < list.length; at += CHUNK_BYTES) yield { data: list.subarray(at, at + CHUNK_BYTES) };
        },
        { stillAlive: ListSegmentsResponse.create(), statusOf: toStatus },
      ),

    watchLive: (call) =>
      sendStream(call, (signal) => library.watchLive(call.request, signal), {
        stillAlive: WatchLiveResponse.create(),
        statusOf: toStatus,
      }),

    readIndex: (call) =>
      sendStream(
        call,
        async function* () {
          const index = await library.readIndex(call.request);
          for (let at = 0; at < index.length; at += CHUNK_BYTES) yield { data: index.subarray(at, at + CHUNK_BYTES) };
        },
        { stillAlive: ReadIndexResponse.create(), statusOf: toStatus },
      ),

    readRange: (call) =>
      sendStream(call, (signal) => ranges.readRange(call.request, signal), {
        stillAlive: ReadRangeResponse.create(),
        statusOf: toStatus,
      }),
  };
  server.addService(LibraryServiceService, service);
}

export function unary<Request, Response>(
  handle: (request: Request) => Promise<Response>,
): handleUnaryCall<Request, Response> {
  return async (call, answer) => {
    try {
      answer(null, await handle(call.request));
    } catch (error) {
      answer(toStatus(error));
    }
  };
}

export function checkRange({ start, end }: { start: number; end: number }, sizeBytes: number): void {
  if (start > end || end > sizeBytes) {
    throw new LibraryError("bad-request", `bytes ${start} to ${end} are not within a title of ${sizeBytes} bytes`);
  }
}
