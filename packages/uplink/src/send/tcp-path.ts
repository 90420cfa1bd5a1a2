import { CHUNK_BYTES } from "@covey/library";
import { dueMsAt, priorityAt, type TcpSample } from "@covey/policy";
import type { Connection } from "./connection.ts";
import { DeliveryRate } from "./delivery-rate.ts";
import { Flight } from "./flight.ts";
import type { Job } from "./job.ts";

/** A chunk takes about this long to send, so an urgent one never waits longer behind another. */
const CHUNK_SECONDS = 0.008;
/** Two full segments, with the framing. */
const LEAST_CHUNK_BYTES = 2800;
const WINDOW_BYTES = { first: 96 * 1024, least: 24 * 1024, most: 64 * 1024 * 1024 };
/** A connection that loses a packet in fifty still keeps this much in flight. A link that holds less needs no more. */
const BYTES_A_CONNECTION = 8 * 1024;
/** Slow start is slow on a long link, so it begins with one more connection for each such time in its round trip. */
const LONG_RTT_MS = 100;
const PRESSED_MS = 6000;
const FRESH_MS = 100;

/**
 * A session's connections, as one way to send. The kernel controls congestion on each; several hide one another's
 * losses, and whatever is stuck on one goes again on another.
 */
export class TcpPath {
  readonly connections: Connection[] = [];
  readonly #delivery = new DeliveryRate();
  #next: Connection | undefined;
  #turn = 0;
  /** How many of the connections are used. */
  #width: number | undefined;
  #wasFull = false;
  #wasPressed = false;
  #adjustedMs = 0;
  #sampled: { sample: TcpSample; atMs: number } | undefined;
  /** When the newest chunk that has arrived was sent. */
  #newestSentMs = 0;

  get chunkBytes(): number {
    return Math.max(LEAST_CHUNK_BYTES, Math.min(CHUNK_BYTES, Math.floor(this.#delivery.rate * CHUNK_SECONDS)));
  }

  /** How soon it is worth looking for room again. */
  pollMs(nowMs: number): number {
    if (!this.#isMoving(nowMs)) return 25;
    return Math.max(4, Math.min(25, (500 * this.chunkBytes) / (this.#delivery.rate || Number.POSITIVE_INFINITY)));
  }

  room(nowMs: number): number {
    const { chunkBytes } = this;
    const inUse = this.#inUse(nowMs);
    const window = this.#window();
    const isOpen = (connection: Connection): boolean =>
      connection.hasRoom(chunkBytes, nowMs) &&
      (connection.info(nowMs) !== undefined || connection.bytesInFlight < window / inUse.length);
    const inFlight = inUse.reduce((sum, { bytesInFlight }) => sum + bytesInFlight, 0);
    const inTurn = inUse.map((_, i) => inUse[(this.#turn + i) % inUse.length]);
    this.#next = inFlight < window ? inTurn.find(isOpen) : undefined;
    if (!this.#next) this.#wasFull = this.#delivery.wasFull = true;
    return this.#next ? chunkBytes : 0;
  }

  /** To be called only after `room` has found some. */
  send(id: number, job: Job, maxBytes: number, nowMs: number): number {
    const isFirst = this.connections.every(({ flights }) => flights.length === 0);
    const piece = job.take(maxBytes);
    const { deadline } = job;
    this.#wasPressed ||= priorityAt(deadline, piece.position) === "play" && dueMsAt(deadline, piece.position, nowMs) < nowMs + PRESSED_MS;
    this.#next?.send(id, new Flight(job, piece, nowMs), this.#delivery.mark(isFirst, nowMs));
    this.#turn++;
    return piece.bytes.length;
  }

  /** Whether it lacks room because of a queue on the link, and not for loss, slow start or an outage. */
  isCrowded(nowMs: number): boolean {
    if (!this.#isMoving(nowMs)) return false;
    const { rttMs, leastRttMs } = this.#delivery;
    if (!this.#sampled || this.#sampled.sample.leastRttMs < leastRttMs / 50) return rttMs > 1.5 * leastRttMs + 50;
    const { sample, atMs } = this.#sampled;
    return nowMs - atMs < FRESH_MS + sample.queueMs && sample.queueMs > Math.max(10, sample.leastRttMs / 10);
  }

  sample(nowMs: number): TcpSample[] {
    const samples = this.connections.flatMap((connection) => connection.sample(nowMs) ?? []);
    if (samples.length > 0) this.#sampled = { sample: sumOf(samples), atMs: nowMs };
    return samples;
  }

  /** Returns the bytes that have arrived. */
  confirm(connection: Connection, chunks: number, nowMs: number): number {
    let bytes = 0;
    for (const { flight, mark } of connection.confirm(chunks)) {
      if (flight.isOver) continue;
      flight.arrive();
      bytes += flight.piece.bytes.length;
      this.#delivery.confirm(flight.piece.bytes.length, flight.sentMs, mark, nowMs);
      this.#newestSentMs = Math.max(this.#newestSentMs, flight.sentMs);
    }
    for (const other of this.connections) {
      if (!this.#isStuck(other, this.#newestSentMs)) continue;
      // Bytes that nobody is waiting for are not worth crossing twice.
      for (const { flight } of other.flights) if (flight.job.deadline.priority !== "fill") flight.lose();
    }
    this.#adjustWidth(nowMs);
    return bytes;
  }

  remove(connection: Connection): void {
    this.connections.splice(this.connections.indexOf(connection), 1);
    for (const { flight } of connection.flights) flight.lose();
  }

  #isMoving(nowMs: number): boolean {
    return nowMs - this.#delivery.confirmedMs < 2 * this.#delivery.rttMs + 200;
  }

  #isStuck({ flights }: Connection, asOfMs: number): boolean {
    return flights.length > 0 && asOfMs - flights[0].flight.sentMs > 2 * this.#delivery.rttMs + 150;
  }

  /** One that is stuck makes way for a spare. */
  #inUse(nowMs: number): Connection[] {
    const sound = this.connections.filter((each) => !this.#isStuck(each, nowMs - this.#delivery.rttMs));
    this.#width ??= 1 + Math.floor(this.#leastRttMs(nowMs) / LONG_RTT_MS);
    return this.#delivery.rate === 0 ? this.connections.slice(0, this.#width) : sound.slice(0, this.#width);
  }

  /**
   * More connections help while the link has room that loss or slow start keeps them from. On a full link they only
   * take more from its other users, which is right while a viewer is short of film, and not for a download.
   */
  #adjustWidth(nowMs: number): void {
    const { rate, rttMs } = this.#delivery;
    if (!this.#wasFull || nowMs - this.#adjustedMs < Math.max(100, 2 * rttMs)) return;
    const useful = 1 + Math.floor((rate * this.#leastRttMs(nowMs)) / 1000 / BYTES_A_CONNECTION);
    const width = (this.#width ?? 1) + (this.isCrowded(nowMs) && !this.#wasPressed ? -1 : 1);
    this.#width = Math.max(1, Math.min(width, useful, this.connections.length));
    [this.#wasFull, this.#wasPressed, this.#adjustedMs] = [false, false, nowMs];
  }

  #leastRttMs(nowMs: number): number {
    const { leastRttMs } = this.#delivery;
    return this.connections[0]?.info(nowMs)?.leastRttMs ?? (Number.isFinite(leastRttMs) ? leastRttMs : LONG_RTT_MS);
  }

  /** Where the kernel cannot be asked, or a proxy hides the link, this alone keeps the queue with us. */
  #window(): number {
    const { rate, leastRttMs } = this.#delivery;
    if (rate === 0) return WINDOW_BYTES.first;
    const rttMs = Math.max(
      leastRttMs,
      this.#sampled ? this.#sampled.sample.leastRttMs + this.#sampled.sample.queueMs : 0,
    );
    return Math.max(WINDOW_BYTES.least, Math.min(WINDOW_BYTES.most, (rate * (4 * rttMs + 200)) / 1000));
  }
}

/** Several connections' samples as one. Those that have delivered most know the queue best. */
export function sumOf(samples: readonly TcpSample[]): TcpSample {
  const deliveredBytes = samples.reduce((sum, sample) => sum + sample.deliveredBytes, 0);
  return {
    deliveredBytes,
    queueMs: samples.reduce((sum, sample) => sum + sample.queueMs * sample.deliveredBytes, 0) / deliveredBytes,
    leastRttMs: Math.min(...samples.map(({ leastRttMs }) => leastRttMs)),
  };
}
