import type { Socket } from "node:net";
import { limitBackOff, setCongestionControl, type TcpInfo, tcpInfoOf } from "@covey/net";
import type { TcpSample } from "@covey/policy";
import { ConnectResponse } from "@covey/proto";
import type { Mark } from "./delivery-rate.ts";
import type { Flight } from "./flight.ts";

/** The kernel is given only what it will send before we look again. */
const UNSENT_SECONDS = 0.012;
const MOST_UNSENT_BYTES = 512 * 1024;
/** A receiver that leaves so many answers unread is cut off. */
const MAX_UNFLUSHED_WORDS = 16_384;

export interface Writable {
  write(message: ConnectResponse, onWritten: () => void): unknown;
  end(): unknown;
}

/** One TCP connection of a session, at the sender. */
export class Connection {
  /** The chunks that have not been confirmed, oldest first. */
  readonly flights: { flight: Flight; mark: Mark }[] = [];
  /** Of those that have not been given up. */
  bytesInFlight = 0;
  /** When the kernel was last seen to get anything across. */
  deliveredMs = 0;
  #confirmed = 0;
  /** Written to gRPC, and not yet by it to the kernel. */
  #unflushedBytes = 0;
  #unflushedWords = 0;
  #deliveredBytes = 0;
  #backOffRttMs = 0;
  #known: { atMs: number; info: TcpInfo | undefined } | undefined;

  constructor(
    readonly call: Writable,
    private readonly socket: Socket | undefined,
    private readonly onFlushed: () => void,
  ) {}

  get isClear(): boolean {
    return this.#unflushedBytes + this.#unflushedWords === 0;
  }

  info(nowMs: number): TcpInfo | undefined {
    if (this.#known?.atMs !== nowMs) this.#known = { atMs: nowMs, info: this.socket && tcpInfoOf(this.socket) };
    return this.#known.info;
  }

  /** What the kernel has learnt since the last call, if anything has been delivered. */
  sample(nowMs: number): TcpSample | undefined {
    const info = this.info(nowMs);
    if (!info || !this.socket || info.deliveredBytes <= this.#deliveredBytes) return undefined;
    const { rttMs, leastRttMs } = info;
    if (Math.abs(rttMs - this.#backOffRttMs) > this.#backOffRttMs / 4) {
      this.#backOffRttMs = rttMs;
      limitBackOff(this.socket, rttMs);
    }
    const deliveredBytes = info.deliveredBytes - this.#deliveredBytes;
    [this.#deliveredBytes, this.deliveredMs] = [info.deliveredBytes, nowMs];
    return { deliveredBytes, queueMs: rttMs - leastRttMs, leastRttMs };
  }

  use(control: "bbr" | "cubic"): void {
    if (this.socket) setCongestionControl(this.socket, control);
  }

  /** Whether a chunk would leave at once, as far as can be told. */
  hasRoom(chunkBytes: number, nowMs: number): boolean {
    const info = this.info(nowMs);
    if (!info) return this.#unflushedBytes < 4 * chunkBytes;
    const most = Math.min(MOST_UNSENT_BYTES, Math.max(chunkBytes, info.pacingRate * UNSENT_SECONDS));
    return this.#unflushedBytes + info.unsentBytes < most;
  }

  say(message: Partial<ConnectResponse>): void {
    if (++this.#unflushedWords > MAX_UNFLUSHED_WORDS) this.socket?.destroy();
    this.call.write(ConnectResponse.create(message), () => this.#unflushedWords--);
  }

  send(id: number, flight: Flight, mark: Mark): void {
    const { position, bytes } = flight.piece;
    this.flights.push({ flight, mark });
    this.bytesInFlight += bytes.length;
    this.#unflushedBytes += bytes.length;
    this.call.write(ConnectResponse.create({ chunk: { id, position, data: bytes } }), () => {
      this.#unflushedBytes -= bytes.length;
      if (this.#unflushedBytes === 0) this.onFlushed();
    });
  }

  /** Has some of its chunks sent again by another way. */
  giveUp(isWorthRepeating: (flight: Flight) => boolean): void {
    for (const { flight } of this.flights) {
      if (flight.isOver || !isWorthRepeating(flight)) continue;
      this.bytesInFlight -= flight.piece.bytes.length;
      flight.lose();
    }
  }

  /** Takes the receiver's count of this connection's chunks, and returns those that it confirms in time. */
  confirm(chunks: number): Connection["flights"] {
    const confirmed = this.flights.splice(0, Math.max(0, chunks - this.#confirmed));
    this.#confirmed += confirmed.length;
    const inTime = confirmed.filter(({ flight }) => !flight.isOver);
    for (const { flight } of inTime) this.bytesInFlight -= flight.piece.bytes.length;
    return inTime;
  }
}
