import { createSocket } from "node:dgram";
import { lookup } from "node:dns/promises";
import { bytesIn, type Library, rangesOf } from "@covey/library";
import { REPORT_MS } from "@covey/policy";
import { FeedServiceClient, type OpenFeedResponse, type ReadRangeRequest, type ReadRangeResponse } from "@covey/proto";
import { GrpcLine, type Log, messageOf, pause, receiveStream } from "@covey/runtime";
import { Arrivals } from "./arrivals.ts";
import { Flow } from "./flow.ts";
import { openPacket, sealReport } from "./packets.ts";

const SILENCE_MS = 20_000;
/** How long the last packets may trail the word that they have left. */
const TRAIL_MS = 50;
const RECEIVE_BUFFER_BYTES = 4 * 1024 * 1024;

interface FeedParts {
  address: string;
  /** For repairs, and for everything while the feed is down. */
  library: Pick<Library, "readRange">;
  count(way: "packet" | "repair", bytes: number): void;
  log: Log;
}

/** A member's end of the packet feed. It gives exactly the bytes asked for, whatever becomes of the packets. */
export class FeedClient {
  /** Undefined until a packet has shown that the way is open. */
  #feed: OpenFeedResponse | undefined;
  readonly #flows = new Map<number, Flow>();
  #lastFlow = 0;
  #hasComplained = false;
  readonly #line: GrpcLine<FeedServiceClient>;

  constructor(private readonly parts: FeedParts) {
    this.#line = new GrpcLine(FeedServiceClient, parts.address);
  }

  get isUp(): boolean {
    return this.#feed !== undefined;
  }

  /** What the link can be trusted to carry, in bytes a second, once that is known. */
  get upperBound(): number | undefined {
    return this.#feed?.upperBound || undefined;
  }

  /** Runs one feed until it fails. */
  async run(signal: AbortSignal): Promise<void> {
    const { address, log } = this.parts;
    const cause = await this.#receive(signal).then(() => `UDP to and from ${address} is blocked`, messageOf);
    this.#feed = undefined;
    if (!this.#hasComplained && !signal.aborted) log.warn({ cause }, "the packet feed is down; falling back to gRPC");
    this.#hasComplained = true;
  }

  async *readRange(request: ReadRangeRequest, signal: AbortSignal): AsyncGenerator<ReadRangeResponse> {
    const { library, count } = this.parts;
    if (!this.#feed || bytesIn(rangesOf(request)) === 0) return yield* library.readRange(request, signal);
    const over = new AbortController();
    const abort = (): void => over.abort();
    signal.addEventListener("abort", abort);
    this.#lastFlow = (this.#lastFlow % 0xffffffff) + 1;
    const [id, flow] = [this.#lastFlow, new Flow(request, library, over.signal, (bytes) => count("repair", bytes))];
    this.#flows.set(id, flow);
    const send = async (ssrc: number): Promise<void> => {
      for await (const _ of receiveStream(this.#line.stub.sendRange({ ssrc, flow: id, range: request }), {
        silenceMs: SILENCE_MS,
        signal: over.signal,
      }));
      await pause(TRAIL_MS, over.signal);
    };
    // Whatever stopped the sending, the repair either mends it or meets it too.
    const finish = (): void => flow.finish();
    send(this.#feed.ssrc).then(finish, finish);
    try {
      yield* flow.read();
    } finally {
      signal.removeEventListener("abort", abort);
      this.#flows.delete(id);
      abort();
    }
  }

  close(): void {
    this.#line.close();
  }

  async #receive(signal: AbortSignal): Promise<void> {
    const [, host, port] = /^\[?(.*?)\]?:(\d+)$/.exec(this.parts.address) ?? [];
    const addresses = await lookup(host, { all: true });
    const origin = addresses.find(({ family }) => family === 4) ?? addresses[0];
    const socket = createSocket({
      type: origin.family === 6 ? "udp6" : "udp4",
      recvBufferSize: RECEIVE_BUFFER_BYTES,
    }).on("error", () => {});
    const arrivals = new Arrivals();
    let offered: OpenFeedResponse | undefined;
    let serial = 0;
    const report = (): void =>
      offered &&
      socket.send(
        sealReport(offered.key, { ...arrivals.totals, ssrc: offered.ssrc, serial: ++serial }),
        Number(port),
        origin.address,
      );

    socket.on("message", (datagram) => {
      const packet = offered && openPacket(offered.key, datagram);
      if (!packet || !arrivals.note(packet, performance.now())) return;
      if (!this.#feed) this.parts.log.info("the packet feed is up");
      this.#feed = offered;
      this.#hasComplained = false;
      this.parts.count("packet", this.#flows.get(packet.flow)?.put(packet.position, packet.bytes) ?? 0);
    });
    const reporting = setInterval(report, REPORT_MS);
    try {
      for await (offered of receiveStream<OpenFeedResponse>(this.#line.stub.openFeed({}), {
        silenceMs: SILENCE_MS,
        signal,
      }))
        if (serial === 0) report();
    } finally {
      clearInterval(reporting);
      socket.close();
    }
  }
}
