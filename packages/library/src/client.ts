import {
  LibraryServiceClient,
  type ReadIndexRequest,
  type ReadRangeRequest,
  type ReadRangeResponse,
  type WatchCatalogueResponse,
} from "@covey/proto";
import { connectGrpc, receiveStream } from "@covey/runtime";
import { type ClientReadableStream, Metadata } from "@grpc/grpc-js";
import { fromStatus, LibraryError } from "./errors.ts";
import type { Found, Library } from "./library.ts";

const MAX_INDEX_BYTES = 256 * 1024 * 1024;

/** Another service's library. Every failure is a LibraryError, and no call waits on silence for over `silenceMs`. */
export class LibraryClient implements Library {
  readonly #stub: LibraryServiceClient;

  constructor(
    readonly address: string,
    private readonly silenceMs: number,
  ) {
    this.#stub = connectGrpc(LibraryServiceClient, address);
  }

  watchCatalogue(digest: string, signal: AbortSignal): AsyncIterable<WatchCatalogueResponse> {
    return this.#receive(() => this.#stub.watchCatalogue({ digest }), signal);
  }

  getTitle(path: string): Promise<Found> {
    return new Promise<Found>((resolve, reject) => {
      this.#stub.getTitle({ path }, new Metadata(), { deadline: Date.now() + this.silenceMs }, (error, response) => {
        if (response?.title?.path === path) resolve({ title: response.title, freshMs: response.freshMs });
        else reject(error ?? new Error("it answered with another title"));
      });
    }).catch((error) => {
      throw fromStatus(error, this.address);
    });
  }

  async readIndex(request: ReadIndexRequest): Promise<Buffer> {
    const chunks: Buffer[] = [];
    let bytes = 0;
    for await (const { data } of this.#receive(() => this.#stub.readIndex(request))) {
      bytes += data.length;
      if (bytes > MAX_INDEX_BYTES) throw new LibraryError("unplayable", `the index of ${request.path} is too large`);
      chunks.push(data);
    }
    return Buffer.concat(chunks);
  }

  /** Yields exactly the bytes asked for, or throws. */
  async *readRange(request: ReadRangeRequest, signal: AbortSignal): AsyncIterable<ReadRangeResponse> {
    let missing = request.end - request.start;
    for await (const chunk of this.#receive(() => this.#stub.readRange(request), signal)) {
      missing -= chunk.data.length;
      if (missing < 0) break;
      if (chunk.data.length > 0) yield chunk;
    }
    if (missing !== 0) throw fromStatus(new Error(`it sent too ${missing > 0 ? "few" : "many"} bytes`), this.address);
  }

  close(): void {
    this.#stub.close();
  }

  async *#receive<T>(begin: () => ClientReadableStream<T>, signal?: AbortSignal): AsyncGenerator<T> {
    try {
      yield* receiveStream(begin(), { silenceMs: this.silenceMs, signal });
    } catch (error) {
      throw fromStatus(error, this.address);
    }
  }
}
