import type { Socket } from "node:net";
import { askGrpc, GrpcLine, receiveStream, silenceError } from "@covey/net";
import {
  type Comparison,
  type GetLineageResponse,
  type GetTitleResponse,
  type HashRangesRequest,
  type HashRangesResponse,
  HashServiceService,
  LibraryServiceClient,
  type ReadIndexRequest,
  type ReadLayersRequest,
  type ReadLayersResponse,
  type ReadRangeRequest,
  type ReadRangeResponse,
  type WatchCatalogueResponse,
  type WatchLiveRequest,
  type WatchLiveResponse,
} from "@covey/proto";
import { Watchdog } from "@covey/runtime";
import type { ClientReadableStream, MethodDefinition } from "@grpc/grpc-js";
import { decompress, unpack } from "./catalogue-packing.ts";
import { fromStatus, LibraryError } from "./errors.ts";
import { type Found, type Library, MAX_INDEX_BYTES } from "./library.ts";
import { addressOf } from "./queries.ts";
import { bytesIn, rangesOf } from "./ranges.ts";
import { MAX_LIST_BYTES, SegmentList } from "./segment-list.ts";

type Method<Request, Response> = Pick<
  MethodDefinition<Request, Response>,
  "path" | "requestSerialize" | "responseDeserialize"
>;

/** However busy its connection is. */
const LONGEST_CALL_MS = 10 * 60_000;

/** Another service's library. Every failure is a LibraryError, and no stream waits on silence for over `silenceMs`. */
export class LibraryClient implements Library {
  readonly #line: GrpcLine<LibraryServiceClient>;

  constructor(
    readonly address: string,
    private readonly silenceMs: number,
    onSocket?: (socket: Socket) => void,
  ) {
    this.#line = new GrpcLine(LibraryServiceClient, address, onSocket);
  }

  async *watchCatalogue(
    digest: string,
    signal: AbortSignal,
    comparison?: Comparison,
  ): AsyncIterable<WatchCatalogueResponse> {
    const reminderMs = Math.floor(0.75 * this.silenceMs);
    const begin = () => this.#line.stub.watchCatalogue({ digest, reminderMs, comparison, knowsSeries: true });
    for await (const message of this.#receive(begin, signal)) {
      yield await unpack(message).catch((error) => {
        throw fromStatus(error, this.address);
      });
    }
  }

  async getTitle(path: string): Promise<Found> {
    const { title, ...terms } = await this.#ask<GetTitleResponse>((...rest) =>
      this.#line.stub.getTitle({ path }, ...rest),
    );
    // An origin takes tokens out of a query, and drops one that means nothing to the library.
    if (!title || addressOf(title.path).file.normalize() !== addressOf(path).file.normalize())
      throw fromStatus(new Error("it answered with another title"), this.address);
    return { title, ...terms };
  }

  async listSegments(series: string, heldOnly = false): Promise<SegmentList> {
    const chunks: Buffer[] = [];
    let bytes = 0;
    for await (const { data } of this.#receive(() => this.#line.stub.listSegments({ series, heldOnly }))) {
      bytes += data.length;
      if (bytes > MAX_LIST_BYTES) break;
      chunks.push(data);
    }
    const list = await decompress(Buffer.concat(chunks)).then(SegmentList.decode, () => undefined);
    if (list?.entry.path !== series) throw fromStatus(new Error("it sent a damaged list of segments"), this.address);
    return list;
  }

  async readLayers(request: ReadLayersRequest): Promise<Buffer> {
    return (await this.#ask<ReadLayersResponse>((...rest) => this.#line.stub.readLayers(request, ...rest))).layers;
  }

  async hashRanges(request: HashRangesRequest): Promise<HashRangesResponse> {
    const response = await this.ask(HashServiceService.hashRanges, request);
    const count = request.isIndex ? 1 : request.bounds.length / 2;
    if (response.hashes.length !== count || (request.wantsRolling && response.rolling.length !== count))
      throw fromStatus(new Error("it answered with other hashes"), this.address);
    return response;
  }

  /** A unary call of another service of the same server, on this connection, which is open already. */
  ask<Request, Response>(method: Method<Request, Response>, request: Request): Promise<Response> {
    const { path, requestSerialize, responseDeserialize } = method;
    return this.#ask<Response>((metadata, options, answer) =>
      this.#line.stub.makeUnaryRequest(
        path,
        requestSerialize,
        responseDeserialize,
        request,
        metadata,
        options,
        (error, response) => answer(error, response as Response),
      ),
    );
  }

  async getLineage(): Promise<string[]> {
    return (await this.#ask<GetLineageResponse>((...rest) => this.#line.stub.getLineage({}, ...rest))).incarnations;
  }

  async *watchLive(request: WatchLiveRequest, signal: AbortSignal): AsyncIterable<WatchLiveResponse> {
    for await (const message of this.#receive(() => this.#line.stub.watchLive(request), signal)) {
      if (message.tracks.length + message.packets.length > 0) yield message;
    }
  }

  async readIndex(request: ReadIndexRequest): Promise<Buffer> {
    const chunks: Buffer[] = [];
    let bytes = 0;
    for await (const { data } of this.#receive(() => this.#line.stub.readIndex(request))) {
      bytes += data.length;
      if (bytes > MAX_INDEX_BYTES) throw new LibraryError("unplayable", `the index of ${request.path} is too large`);
      chunks.push(data);
    }
    return Buffer.concat(chunks);
  }

  /** Yields exactly the bytes asked for, or throws. */
  async *readRange(request: ReadRangeRequest, signal: AbortSignal): AsyncIterable<ReadRangeResponse> {
    let missing = bytesIn(rangesOf(request));
    for await (const chunk of this.#receive(() => this.#line.stub.readRange(request), signal)) {
      missing -= chunk.data.length;
      if (missing < 0) break;
      if (chunk.data.length > 0) yield chunk;
    }
    if (missing !== 0) throw fromStatus(new Error(`it sent too ${missing > 0 ? "few" : "many"} bytes`), this.address);
  }

  close(): void {
    this.#line.close();
  }

  /** A unary call cannot say that it is still alive, and an origin may be trying its own upstream again. */
  async #ask<T>(call: Parameters<typeof askGrpc<T>>[1]): Promise<T> {
    const silence = new AbortController();
    const heardBytes = this.#line.heardBytes();
    const watchdog = new Watchdog(2 * this.silenceMs, () => silence.abort(), this.#line.heardBytes);
    try {
      return await askGrpc(LONGEST_CALL_MS, call, silence.signal);
    } catch (error) {
      throw this.#failure(silence.signal.aborted ? silenceError(2 * this.silenceMs) : error, heardBytes);
    } finally {
      watchdog.stop();
    }
  }

  async *#receive<T>(begin: () => ClientReadableStream<T>, signal?: AbortSignal): AsyncGenerator<T> {
    const { heardBytes } = this.#line;
    let before = heardBytes();
    try {
      for await (const message of receiveStream(begin(), { silenceMs: this.silenceMs, signal, heardBytes })) {
        yield message;
        before = heardBytes();
      }
    } catch (error) {
      throw this.#failure(error, before);
    }
  }

  /** If nothing at all has come since `heardBytes`, a silent call's connection is dead. */
  #failure(cause: unknown, heardBytes: number): LibraryError {
    const error = fromStatus(cause, this.address);
    if (error.failure === "silent" && this.#line.heardBytes() === heardBytes) this.#line.hangUp();
    return error;
  }
}
