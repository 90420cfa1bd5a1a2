import { CHUNK_BYTES } from "@covey/library";
import { sumOfSamples, type TcpSample } from "@covey/policy";
import type { Connection } from "./connection.ts";
import { DeliveryRate } from "./delivery-rate.ts";
import { Flight } from "./flight.ts";
import type { Job } from "./job.ts";

/** A chunk takes about this long to send, so an urgent one never waits longer behind another. */
const CHUNK_SECONDS = 0.008;
/** Two full segments, with the framing. */
const LEAST_CHUNK_BYTES = 2800;
/** The first is for each connection, and about what TCP sends before it has heard anything. */
const WINDOW_BYTES = { first: 16 * 1024, least: 8 * 1024, most: 64 * 1024 * 1024 };
/** A connection that loses a packet in fifty still keeps this much in flight. A link that holds less needs no more. */
const BYTES_A_CONNECTION = 8 * 1024;
/** Slow start is slow on a link this long, so it begins with two connections. */
const LONG_RTT_MS = 150;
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
  #sinceAdjusted = { atMs: 0, wasFull: false, wasPressed: false };
  #isOutqueued = false;
  #sampled: { sample: TcpSample; atMs: number } | undefined;
  /** When the newest chunk was sent, and the newest that has arrived. */
  #sentMs = 0;
  #arrivedSentMs = 0;

  /** How soon it is worth looking for room again. */
  pollMs(nowMs: number): number {
    if (!this.#isMoving(nowMs)) return 25;
    return Math.max(4, Math.min(25, (500 * this.#chunkBytes) / (this.#delivery.rate || Number.POSITIVE_INFINITY)));
  }

  room(nowMs: number): number {
    const chunkBytes = this.#chunkBytes;
    this.#width ??= this.#leastRttMs(nowMs) < LONG_RTT_MS ? 1 : 2;
    // One that is stuck makes way for a spare.
    const inUse = this.connections.filter((each) => !this.#isStuck(each, nowMs, nowMs)).slice(0, this.#width);
    const inTurn = inUse.map((_, i) => inUse[(this.#turn + i) % inUse.length]);
    const window = this.#window();
    const isOpen = (connection: Connection): boolean =>
      connection.hasRoom(chunkBytes, nowMs) &&
      (connection.info(nowMs) !== undefined || connection.bytesInFlight < window / inUse.length);
    const inFlight = this.connections.reduce((sum, { bytesInFlight }) => sum + bytesInFlight, 0);
    // After an outage a spare may get through long before the others try again.
    const isProbeDue = nowMs - Math.max(this.#sentMs, this.#delivery.confirmedMs) > 2 * this.#delivery.rttMs + 1000;
    this.#next = inFlight < window || isProbeDue ? inTurn.find(isOpen) : undefined;
    if (!this.#next) this.#sinceAdjusted.wasFull = this.#delivery.wasFull = true;
    return this.#next ? chunkBytes : 0;
  }

  /** To be called only after `room` has found some. */
  send(id: number, job: Job, maxBytes: number, nowMs: number): number {
    const isFirst = this.connections.every(({ bytesInFlight }) => bytesInFlight === 0);
    this.#sinceAdjusted.wasPressed ||= job.isPressing(nowMs);
    const piece = job.take(maxBytes);
    this.#next?.send(id, new Flight(job, piece, nowMs), this.#delivery.mark(isFirst, nowMs));
    this.#sentMs = nowMs;
    this.#turn++;
    return piece.bytes.length;
  }

  /** Whether it lacks room because of a queue on the link, and not for loss, slow start or an outage. */
  isCrowded(nowMs: number): boolean {
    if (!this.#isMoving(nowMs)) return false;
    const { rttMs, leastRttMs, recentLeastRttMs } = this.#delivery;
    if (!this.#sampled) return recentLeastRttMs > 1.5 * leastRttMs + 50;
    // A proxy on the way hides the link from the kernel.
    if (this.#sampled.sample.leastRttMs < leastRttMs / 50) return rttMs > 1.5 * leastRttMs + 50;
    const { sample, atMs } = this.#sampled;
    return nowMs - atMs < FRESH_MS + sample.queueMs && sample.queueMs > Math.max(10, sample.leastRttMs / 10);
  }

  /** Beside a sender that keeps a deep queue full, only its own methods get a share. */
  compete(isOutqueued: boolean): void {
    if (isOutqueued === this.#isOutqueued) return;
    this.#isOutqueued = isOutqueued;
    for (const connection of this.connections) connection.use(isOutqueued ? "cubic" : "bbr");
  }

  sample(nowMs: number): TcpSample[] {
    const samples = this.connections.flatMap((connection) => connection.sample(nowMs) ?? []);
    if (samples.length > 0) this.#sampled = { sample: sumOfSamples(samples), atMs: nowMs };
    return samples;
  }

  /** Returns the bytes that have arrived. */
  confirm(connection: Connection, chunks: number, nowMs: number): number {
    let bytes = 0;
    for (const { flight, mark } of connection.confirm(chunks)) {
      flight.arrive();
      bytes += flight.piece.bytes.length;
      this.#delivery.confirm(flight.piece.bytes.length, flight.sentMs, mark, nowMs);
      this.#arrivedSentMs = Math.max(this.#arrivedSentMs, flight.sentMs);
    }
    for (const other of this.connections) {
      if (!this.#isStuck(other, this.#arrivedSentMs, nowMs)) continue;
      // While TCP is at work on a loss, only a viewer who is short of film is worth sending bytes twice for.
      const isAsleep = nowMs - other.deliveredMs > this.#patienceMs(other, nowMs);
      other.giveUp(({ job }) => isAsleep || job.isPressing(nowMs));
    }
    this.#adjustWidth(nowMs);
    return bytes;
  }

  remove(connection: Connection): void {
    this.connections.splice(this.connections.indexOf(connection), 1);
    connection.giveUp(() => true);
  }

  get #chunkBytes(): number {
    return Math.max(LEAST_CHUNK_BYTES, Math.min(CHUNK_BYTES, Math.floor(this.#delivery.rate * CHUNK_SECONDS)));
  }

  get #othersQueueMs(): number {
    return this.#isOutqueued ? (this.#sampled?.sample.queueMs ?? 0) : 0;
  }

  #leastRttMs(nowMs: number): number {
    return this.connections[0]?.info(nowMs)?.leastRttMs ?? this.#delivery.leastRttMs;
  }

  #isMoving(nowMs: number): boolean {
    return nowMs - this.#delivery.confirmedMs < 2 * this.#delivery.rttMs + 200;
  }

  /** Time for a chunk to be lost once, sent again by TCP and confirmed. */
  #patienceMs(connection: Connection, nowMs: number): number {
    return 2.5 * Math.max(this.#delivery.rttMs, connection.info(nowMs)?.rttMs ?? 0) + 150;
  }

  #isStuck(connection: Connection, asOfMs: number, nowMs: number): boolean {
    const [oldest] = connection.flights;
    return (
      oldest !== undefined &&
      this.#delivery.rate > 0 &&
      asOfMs - oldest.flight.sentMs > this.#patienceMs(connection, nowMs)
    );
  }

  /**
   * More connections help while the link has room that loss or slow start keeps them from. On a full link they only
   * take more from its other users, which is right while a viewer is short of film, and not for a download.
   */
  #adjustWidth(nowMs: number): void {
    const { rate, rttMs } = this.#delivery;
    const { atMs, wasFull, wasPressed } = this.#sinceAdjusted;
    const leastRttMs = this.#leastRttMs(nowMs);
    if (!wasFull || nowMs - atMs < Math.max(100, Math.min(rttMs, 2 * leastRttMs))) return;
    const useful = 1 + Math.floor((rate * (leastRttMs + this.#othersQueueMs)) / 1000 / BYTES_A_CONNECTION);
    const was = this.#width ?? 1;
    // A link that is slow to carry even one chunk is full before any queue shows.
    const isSlow = rate * leastRttMs < 1000 * BYTES_A_CONNECTION && this.#delivery.leastRttMs > leastRttMs + 100;
    // Unless the kernel can be asked, chunks that wait in it look like a full link, and fewer connections make more wait.
    const step = wasPressed || !this.#sampled ? 1 : -1;
    const width = this.isCrowded(nowMs) || isSlow ? Math.min(useful, was + step) : 2 * was;
    // Nor can TCP's back-off be capped then, so some connections stay idle, to take over as soon as an outage ends.
    const most = this.#sampled ? this.connections.length : Math.ceil(this.connections.length / 2);
    this.#width = Math.max(1, Math.min(width, most));
    this.#sinceAdjusted = { atMs: nowMs, wasFull: false, wasPressed: false };
  }

  /** Where the kernel cannot be asked, or a proxy hides the link, this alone keeps the queue with us. */
  #window(): number {
    const { rate, leastRttMs } = this.#delivery;
    if (rate === 0) return WINDOW_BYTES.first * (this.#width ?? 1);
    const ms = this.#sampled ? 4 * leastRttMs + 1.5 * this.#othersQueueMs + 200 : 2 * leastRttMs + 80;
    const bytes = (rate * ms) / 1000;
    return Math.max(WINDOW_BYTES.least, Math.min(WINDOW_BYTES.most, bytes));
  }
}
