import {
  type LibraryServiceServer,
  LibraryServiceService,
  ReadIndexResponse,
  ReadRangeResponse,
  WatchCatalogueResponse,
} from "@covey/proto";
import { sendStream } from "@covey/runtime";
import type { Server } from "@grpc/grpc-js";
import { LibraryError, toStatus } from "./errors.ts";
import { CHUNK_BYTES, type Library } from "./library.ts";

/** A watch is idle nearly always, so its reminders are rare. */
const WATCH_REMINDER_MS = 5000;

export function addLibraryService(server: Server, library: Library): void {
  const service: LibraryServiceServer = {
    watchCatalogue: (call) =>
      sendStream(call, (signal) => library.watchCatalogue(call.request.digest, signal), {
        stillAlive: WatchCatalogueResponse.create(),
        quietMs: WATCH_REMINDER_MS,
        statusOf: toStatus,
      }),

    getTitle: (call, answer) =>
      library.getTitle(call.request.path).then(
        (found) => answer(null, found),
        (error) => answer(toStatus(error)),
      ),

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
      sendStream(call, (signal) => library.readRange(call.request, signal), {
        stillAlive: ReadRangeResponse.create(),
        statusOf: toStatus,
      }),
  };
  server.addService(LibraryServiceService, service);
}

export function checkRange({ start, end }: { start: number; end: number }, sizeBytes: number): void {
  if (start > end || end > sizeBytes) {
    throw new LibraryError("bad-request", `bytes ${start} to ${end} are not within a title of ${sizeBytes} bytes`);
  }
}
