import { randomBytes } from "node:crypto";
import type { RemoteInfo } from "node:dgram";
import { LibraryError, toStatus } from "@covey/library";
import { sendStream } from "@covey/net";
import { ExponentialRate, REPORT_MS } from "@covey/policy";
import { type FeedServiceServer, FeedServiceService, type OpenFeedResponse, type SendRangeRequest } from "@covey/proto";
import { pause } from "@covey/runtime";
import type { Server } from "@grpc/grpc-js";
import type { FeedSocket } from "../feed/feed-socket.ts";
import { KEY_BYTES, openReport, PAYLOAD_BYTES, type Report, sealPacket } from "../feed/packets.ts";
import type { RangeSender } from "./range-sender.ts";
import { RateLimit } from "./rate-limit.ts";

const MAX_FEEDS = 1024;
/** With no word of a packet's arrival for this long, UDP is taken to be blocked. */
const SILENCE_MS = 3000;
const NEWS_MS = 250;

/** One member's feed, at the origin. */
class Feed {
  readonly key = randomBytes(KEY_BYTES);
  readonly controller = new ExponentialRate();
  readonly limit = new RateLimit(this.controller.rate);
  receiver: RemoteInfo | undefined;
  serial = 0;
  heardMs = performance.now();
  #last: { report: Report; atMs: number; busyMs: number } | undefined;

  hear(report: Report, from: RemoteInfo): void {
    const last = this.#last;
    if (last && report.serial <= last.report.serial) return;
    const nowMs = performance.now();
    this.receiver = from;
    this.#last = { report, atMs: nowMs, busyMs: this.limit.busyMs };
    if (!last || report.packets === last.report.packets) return;

    this.heardMs = nowMs;
    const packets = report.highestSerial - last.report.highestSerial;
    this.controller.step({
      packets,
      lostPackets: Math.max(0, packets - (report.packets - last.report.packets)),
      deliveredRate:
        (1000 * (report.bytes - last.report.bytes)) / Math.max(REPORT_MS / 4, report.arrivedMs - last.report.arrivedMs),
      queueMs: report.queueMs,
      wasBacklogged: this.limit.busyMs - last.busyMs > 0.7 * (nowMs - last.atMs),
    });
    this.limit.rate = this.controller.rate;
  }
}

/** The packet feed for members that lack LinkService: a controller each, and repairs by ReadRange. */
export class LegacyFeedServer {
  readonly #feeds = new Map<number, Feed>();

  constructor(
    private readonly ranges: RangeSender,
    private readonly socket: FeedSocket,
  ) {}

  get rate(): number {
    return [...this.#feeds.values()].reduce((sum, feed) => sum + feed.limit.rate, 0);
  }

  addTo(server: Server): void {
    const service: FeedServiceServer = {
      openFeed: (call) => sendStream(call, (signal) => this.#open(signal), { statusOf: toStatus }),
      sendRange: (call) =>
        sendStream(call, (signal) => this.#sendRange(call.request, signal), { stillAlive: {}, statusOf: toStatus }),
    };
    server.addService(FeedServiceService, service);
  }

  async *#open(signal: AbortSignal): AsyncGenerator<OpenFeedResponse> {
    if (this.#feeds.size >= MAX_FEEDS) throw new LibraryError("unavailable", "the origin has too many feeds");
    const feed = new Feed();
    const ssrc = this.socket.join((packet, from) => {
      const report = openReport(() => feed.key, packet);
      if (report) feed.hear(report, from);
      // The receiver waits for a first packet, to know that the way is open.
      if (report?.packets === 0) this.#send(ssrc, feed);
    });
    this.#feeds.set(ssrc, feed);
    try {
      while (!signal.aborted && performance.now() - feed.heardMs < SILENCE_MS) {
        yield { ssrc, key: feed.key, upperBound: feed.controller.hasMeasured ? feed.controller.upperBound : 0 };
        await pause(NEWS_MS, signal);
        // Empty packets keep an idle feed proven, and its path's best delay known.
        this.#send(ssrc, feed);
      }
    } finally {
      this.#feeds.delete(ssrc);
      this.socket.leave(ssrc);
    }
  }

  async *#sendRange({ ssrc, flow, range }: SendRangeRequest, signal: AbortSignal): AsyncGenerator<object> {
    const feed = this.#feeds.get(ssrc);
    if (!feed || !range) throw new LibraryError("not-held", "there is no such feed");
    if (range.delivery?.layerRates.length) feed.controller.layerRates = range.delivery.layerRates.slice(0, 8);
    let position = 0;
    for await (const { data } of this.ranges.send(range, signal, feed.limit)) {
      if (signal.aborted || !this.#feeds.has(ssrc)) return;
      for (let at = 0; at < data.length; at += PAYLOAD_BYTES)
        this.#send(ssrc, feed, flow, position + at, data.subarray(at, at + PAYLOAD_BYTES));
      position += data.length;
    }
    yield {};
  }

  #send(ssrc: number, feed: Feed, flow = 0, position = 0, bytes: Buffer = Buffer.alloc(0)): void {
    if (!feed.receiver || !this.#feeds.has(ssrc)) return;
    const packet = sealPacket(feed.key, {
      ssrc,
      serial: ++feed.serial,
      sentMs: performance.now(),
      flow,
      position,
      bytes,
    });
    this.socket.send(packet, feed.receiver);
  }
}
