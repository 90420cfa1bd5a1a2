import { createSocket, type Socket } from "node:dgram";
import { isIPv6 } from "node:net";
import type { WireMeter } from "@covey/net";
import { Arrivals } from "./arrivals.ts";
import { type DataPacket, openPacket } from "./packets.ts";
import { RECEIPT_MS, RECEIPT_PACKETS, sealReceipt } from "./receipts.ts";

const RECEIVE_BUFFER_BYTES = 4 * 1024 * 1024;
/** A timer this late means that packets have been waiting for us, and not for the link. */
const [LATE_MS, BUSY_MS] = [25, 50];
/** Until the first packet: so often for a start, and then ever more rarely. */
const [HELLO_MS, QUICK_HELLOS, RAREST_HELLO_MS] = [250, 12, 60_000];
const NAT_MS = 1000;

interface FeedReceiverParts {
  origin: { address: string; port: number };
  ssrc: number;
  key: Buffer;
  meter: WireMeter;
  onPacket(packet: DataPacket): void;
  /** Its first hellos have had no answer. */
  onBlocked(): void;
}

/** A member's end of the packet feed. It answers packets with receipts, and is silent while none come. */
export class FeedReceiver {
  readonly #socket: Socket;
  readonly #arrivals = new Arrivals();
  #serial = 0;
  #reportedMs = 0;
  #unreported = { packets: 0, queueMs: Number.POSITIVE_INFINITY };
  #timer: NodeJS.Timeout | undefined;
  /** When the receipt timer should fire, while it runs. */
  #tickDueMs: number | undefined;
  #busyUntilMs = 0;
  #isClosed = false;

  constructor(private readonly parts: FeedReceiverParts) {
    const type = isIPv6(parts.origin.address) ? "udp6" : "udp4";
    this.#socket = createSocket({ type, recvBufferSize: RECEIVE_BUFFER_BYTES })
      .on("error", () => {})
      .on("message", (datagram) => this.#receive(datagram, performance.now()));
    this.#sayHello(0);
  }

  /** To be called while bytes are awaited. After a silence, a NAT on the way may have forgotten us. */
  keepOpen(nowMs: number): void {
    if (nowMs - this.#reportedMs > NAT_MS) this.#report(nowMs);
  }

  close(): void {
    this.#isClosed = true;
    clearTimeout(this.#timer);
    this.#socket.close();
  }

  #sayHello(count: number): void {
    this.#report(performance.now());
    if (count === QUICK_HELLOS) this.parts.onBlocked();
    const waitMs = Math.min(RAREST_HELLO_MS, HELLO_MS * 2 ** Math.max(0, count - QUICK_HELLOS));
    this.#timer = setTimeout(() => this.#sayHello(count + 1), waitMs);
  }

  #receive(datagram: Buffer, nowMs: number): void {
    const { key, meter, onPacket } = this.parts;
    meter.countDatagram("received", datagram.length);
    const packet = openPacket(key, datagram);
    if (!packet || !this.#arrivals.note(packet, nowMs)) return;
    this.#noticeLateness(nowMs);
    this.#unreported.queueMs = Math.min(this.#unreported.queueMs, this.#arrivals.totals.queueMs);
    const isFirst = this.#tickDueMs === undefined;
    if (++this.#unreported.packets >= RECEIPT_PACKETS / 4 || isFirst) this.#report(nowMs);
    if (isFirst) this.#scheduleTick(nowMs);
    onPacket(packet);
  }

  #scheduleTick(nowMs: number): void {
    clearTimeout(this.#timer);
    this.#tickDueMs = nowMs + RECEIPT_MS;
    this.#timer = setTimeout(() => this.#tick(performance.now()), RECEIPT_MS);
  }

  /** It runs on a little after the last packet, since that is how a busy process is told from an idle link. */
  #tick(nowMs: number): void {
    this.#noticeLateness(nowMs);
    if (this.#unreported.packets > 0) this.#report(nowMs);
    if (nowMs - this.#reportedMs < 10 * RECEIPT_MS || nowMs < this.#busyUntilMs) this.#scheduleTick(nowMs);
    else this.#tickDueMs = undefined;
  }

  #noticeLateness(nowMs: number): void {
    if (nowMs - (this.#tickDueMs ?? nowMs) > LATE_MS) this.#busyUntilMs = nowMs + BUSY_MS;
  }

  #report(nowMs: number): void {
    if (this.#isClosed) return;
    const { key, ssrc, origin, meter } = this.parts;
    const receipt = sealReceipt(key, {
      ssrc,
      serial: ++this.#serial,
      highestSerial: this.#arrivals.totals.highestSerial,
      queueMs: this.#unreported.packets > 0 ? this.#unreported.queueMs : this.#arrivals.totals.queueMs,
      isBusy: nowMs < this.#busyUntilMs,
      has: (serial) => this.#arrivals.has(serial),
    });
    [this.#unreported, this.#reportedMs] = [{ packets: 0, queueMs: Number.POSITIVE_INFINITY }, nowMs];
    meter.countDatagram("sent", receipt.length);
    this.#socket.send(receipt, origin.port, origin.address);
  }
}
