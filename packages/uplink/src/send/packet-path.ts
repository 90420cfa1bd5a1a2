import { randomBytes } from "node:crypto";
import type { RemoteInfo } from "node:dgram";
import type { FeedSocket } from "../feed/feed-socket.ts";
import { FEED_PAYLOAD_BYTES, KEY_BYTES, REPAIR_FLAG, sealPacket } from "../feed/packets.ts";
import { openReceipt, RECEIPT_MS, type Receipt } from "../feed/receipts.ts";
import { Flight } from "./flight.ts";
import type { Job } from "./job.ts";
import type { News, SiteFeed } from "./site-feed.ts";

/** With no word of a packet's arrival for this long, UDP is taken to be blocked. */
const SILENCE_MS = 3000;
/** A packet is lost once one that left so much later, or so many places behind it, has come. */
const [REORDER_MS, REORDER_PACKETS] = [20, 8];
const PROBE_MS = 100;
/** After sending nothing for this long, we cannot expect to have heard anything. */
const PAUSE_MS = 1000;
const OUTAGE_MS = 300;
const [LEAST_WINDOW_BYTES, MOST_PACKETS_A_TURN] = [16 * FEED_PAYLOAD_BYTES, 48];

interface PacketPathParts {
  socket: FeedSocket;
  feed(): SiteFeed;
  /** Bytes were confirmed or lost, or the path has come up. */
  onChange(): void;
  countRepair(bytes: number): void;
}

/** One member's packet feed at the sender. Its packets go only to where its own sealed receipts come from. */
export class PacketPath {
  readonly key = randomBytes(KEY_BYTES);
  readonly ssrc: number;
  isUp = false;
  #receiver: RemoteInfo | undefined;
  readonly #flight = new Map<number, Flight>();
  #bytesInFlight = 0;
  #serial = 0;
  #last = { receipt: 0, highestSerial: 0 };
  /** When a packet was last confirmed, or else when the wait for that began. */
  #heardMs = 0;
  #probedMs = 0;
  #probe = { serial: 0, sentMs: 0 };
  #rttMs = 0;
  #leastRttMs = Number.POSITIVE_INFINITY;

  constructor(private readonly parts: PacketPathParts) {
    this.ssrc = parts.socket.join((packet, from) => {
      const receipt = openReceipt(this.key, packet);
      if (receipt && receipt.serial > this.#last.receipt) this.#hear(receipt, from, performance.now());
    });
  }

  room(nowMs: number): number {
    const { limit } = this.parts.feed();
    // An outage must not have every byte of every request sent into it.
    const window = LEAST_WINDOW_BYTES + (limit.rate * (2 * this.#rttMs + 4 * RECEIPT_MS)) / 1000;
    if (limit.waitMs(nowMs) > 0 || this.#bytesInFlight > window) return 0;
    return FEED_PAYLOAD_BYTES * Math.min(MOST_PACKETS_A_TURN, Math.ceil(limit.turnBytes / FEED_PAYLOAD_BYTES));
  }

  send(id: number, job: Job, maxBytes: number, nowMs: number): number {
    if (this.#flight.size === 0 || nowMs - this.#probedMs > PAUSE_MS) this.#heardMs = nowMs;
    let sent = 0;
    while (job.hasBytes && sent < maxBytes) {
      const piece = job.take(FEED_PAYLOAD_BYTES);
      if (piece.isRepeat) this.parts.countRepair(piece.bytes.length);
      this.#send(piece.isRepeat ? id + REPAIR_FLAG : id, piece.position, piece.bytes);
      this.#flight.set(this.#serial, new Flight(job, piece, nowMs));
      sent += piece.bytes.length;
    }
    this.#bytesInFlight += sent;
    this.#probedMs = nowMs;
    this.parts.feed().limit.take(sent, nowMs);
    return sent;
  }

  /** To be called often while the session has work. The loss of the last packets shows only when a later one comes. */
  tick(nowMs: number): void {
    if (this.isUp && this.#flight.size === 0) return;
    if (nowMs - this.#probedMs > PAUSE_MS) this.#heardMs = nowMs;
    if (nowMs - this.#probedMs > (this.isUp ? PROBE_MS : PAUSE_MS)) this.#sendProbe(nowMs);
    if (!this.isUp || nowMs - this.#heardMs < Math.max(SILENCE_MS, 3 * this.#rttMs)) return;
    this.isUp = false;
    for (const serial of this.#flight.keys()) this.#land(serial).lose();
    this.parts.onChange();
  }

  close(): void {
    this.parts.socket.leave(this.ssrc);
  }

  #hear(receipt: Receipt, from: RemoteInfo, nowMs: number): void {
    const { highestSerial } = receipt;
    const isNew = highestSerial > this.#last.highestSerial;
    [this.#receiver, this.#last] = [from, { receipt: receipt.serial, highestSerial }];
    // The receiver waits for a first packet, to know that the way is open.
    if (highestSerial === 0) return void this.#sendProbe(nowMs);
    const sentMs = highestSerial === this.#probe.serial ? this.#probe.sentMs : this.#flight.get(highestSerial)?.sentMs;
    const news = this.#settle(receipt, sentMs ?? nowMs - this.#leastRttMs, nowMs);
    if (isNew) {
      if (sentMs !== undefined) this.#measure(nowMs - sentMs);
      const feed = this.parts.feed();
      const isAfterGap = nowMs - this.#heardMs > OUTAGE_MS + (4000 * FEED_PAYLOAD_BYTES) / feed.limit.rate;
      if (receipt.isBusy || (isAfterGap && news.lostPackets > 0)) feed.startAfresh(nowMs);
      else if (news.packets > 0) feed.hear({ ...news, rttMs: this.#rttMs }, this.#leastRttMs, nowMs);
      [this.isUp, this.#heardMs] = [true, nowMs];
    }
    this.parts.onChange();
  }

  #settle(receipt: Receipt, highestSentMs: number, nowMs: number): Omit<News, "rttMs"> {
    const news = { packets: 0, lostPackets: 0, bytes: 0, lostBytes: 0, sentMs: nowMs, queueMs: receipt.queueMs };
    for (const [serial, { piece, sentMs }] of this.#flight) {
      if (serial > receipt.highestSerial) break;
      if (receipt.has(serial)) {
        this.#land(serial).arrive();
        [news.packets, news.bytes, news.sentMs] = [news.packets + 1, news.bytes + piece.bytes.length, sentMs];
      } else if (highestSentMs - sentMs > REORDER_MS || receipt.highestSerial - serial > REORDER_PACKETS) {
        this.#land(serial).lose();
        [news.lostPackets, news.lostBytes] = [news.lostPackets + 1, news.lostBytes + piece.bytes.length];
      }
    }
    return news;
  }

  #land(serial: number): Flight {
    const flight = this.#flight.get(serial) as Flight;
    this.#flight.delete(serial);
    this.#bytesInFlight -= flight.piece.bytes.length;
    return flight;
  }

  #measure(rttMs: number): void {
    this.#rttMs = this.#rttMs === 0 ? rttMs : this.#rttMs + (rttMs - this.#rttMs) / 4;
    this.#leastRttMs = Math.min(this.#leastRttMs, rttMs);
  }

  #sendProbe(nowMs: number): void {
    this.#send(0, 0, Buffer.alloc(0));
    this.#probedMs = nowMs;
    // One at a time is timed, until it is answered or overtaken.
    if (this.#probe.serial <= this.#last.highestSerial) this.#probe = { serial: this.#serial, sentMs: nowMs };
  }

  #send(flow: number, position: number, bytes: Buffer): void {
    if (!this.#receiver) return;
    const packet = { ssrc: this.ssrc, serial: ++this.#serial, sentMs: performance.now(), flow, position, bytes };
    this.parts.socket.send(sealPacket(this.key, packet), this.#receiver);
  }
}
