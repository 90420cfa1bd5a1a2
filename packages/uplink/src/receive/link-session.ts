import type { Socket } from "node:net";
import { fromStatus, LibraryError } from "@covey/library";
import { limitBackOff, silenceError, tcpInfoOf, type WireMeter } from "@covey/net";
import { type ConnectRequest, type ConnectResponse, type ConnectResponse_Welcome, FeedState } from "@covey/proto";
import { deferred } from "@covey/runtime";
import { FeedReceiver } from "../feed/feed-receiver.ts";
import { REPAIR_FLAG } from "../feed/packets.ts";
import { type Progress, REVIEW_MS } from "./fetch.ts";
import { LinkConnection } from "./link-connection.ts";

const MAX_CONNECTIONS = 16;
/** One that takes longer has met a loss or an outage, and says nothing of the round trip. */
const LONGEST_GREETING_MS = 2000;
const [FIRST_RETRY_MS, LONGEST_RETRY_MS] = [1000, 120_000];

export interface SessionParts {
  address: string;
  /** With not a byte for this long while some are awaited, the sender is taken to be gone. */
  silenceMs: number;
  meter: WireMeter;
  /** Set to ask for the packet feed. */
  feed?: {
    count(way: "packet" | "repair", bytes: number): void;
    onNews(state: FeedState | "not offered", upperBound: number): void;
  };
}

interface Pending {
  progress: Progress;
  /** Set for an index. */
  onSize?(bytes: number): void;
  settle(error?: unknown): void;
}

/** The session broke, and took a fetch with it. */
export class SessionLost extends LibraryError {}

/** A member's end of one session of LinkService. */
export class LinkSession {
  readonly #opening = deferred<void>();
  /** Resolves when the sender has answered. */
  readonly opened = this.#opening.promise;
  lost: SessionLost | undefined;
  #isOpen = false;
  readonly #beganMs = performance.now();
  #greetingMs = 0;
  readonly #first: LinkConnection;
  readonly #connections = new Set<LinkConnection>();
  readonly #retries = new Set<NodeJS.Timeout>();
  #receiver: FeedReceiver | undefined;
  readonly #pending = new Map<number, Pending>();
  #lastId = 0;
  #unsaid: Pick<ConnectRequest, "fetches" | "reschedules" | "cancels"> | undefined;
  #reviewer: NodeJS.Timeout | undefined;
  #packets = 0;
  /** Counted in reviews, so that a process which stood still does not blame the link. */
  #silence = { heard: 0, reviews: 0 };

  constructor(private readonly parts: SessionParts) {
    this.#first = this.#connect("", (error) => this.close(error));
    this.#watch();
  }

  /** 0 until the sender has answered. */
  get rttMs(): number {
    const { socket } = this.#first;
    // A proxy on the way hides the link from the kernel, and the greeting takes two round trips at the most.
    return Math.max((socket && tcpInfoOf(socket)?.leastRttMs) ?? 0, this.#greetingMs / 2);
  }

  /** Resolves when the last byte has been put. */
  fetch(progress: Progress, onSize?: Pending["onSize"]): Promise<void> {
    const { signal } = progress.fetch;
    return new Promise((resolve, reject) => {
      signal.throwIfAborted();
      if (this.lost) throw this.lost;
      const id = (this.#lastId % (REPAIR_FLAG - 1)) + 1;
      this.#lastId = id;
      const cancel = (): void => settle(signal.reason);
      const settle = (error?: unknown): void => {
        signal.removeEventListener("abort", cancel);
        this.#pending.delete(id);
        // Even one that is whole, since the sender may be about to repeat a part of it.
        this.#commands().cancels.push(id);
        if (error) reject(error);
        else resolve();
      };
      signal.addEventListener("abort", cancel);
      this.#pending.set(id, { progress, onSize, settle });
      this.#commands().fetches.push({ id, request: progress.ask(performance.now()), isIndex: onSize !== undefined });
      this.#receiver?.keepOpen(performance.now());
      this.#watch();
    });
  }

  close(cause: unknown): void {
    if (this.lost) return;
    const { failure, message } = fromStatus(cause, this.parts.address);
    this.lost = new SessionLost(failure === "silent" ? failure : "unavailable", message, { cause });
    clearInterval(this.#reviewer);
    for (const timer of this.#retries) clearTimeout(timer);
    for (const connection of this.#connections) connection.close();
    this.#receiver?.close();
    if (this.#receiver) this.parts.feed?.onNews("not offered", 0);
    this.#opening.reject(this.lost);
    for (const { settle } of this.#pending.values()) settle(this.lost);
  }

  #connect(session: string, onLost: (error: unknown) => void): LinkConnection {
    const { address, meter, feed } = this.parts;
    const onSocket = (socket: Socket): void => {
      meter.watch(socket);
      limitBackOff(socket, tcpInfoOf(socket)?.rttMs ?? 0);
    };
    const connection = new LinkConnection(
      { address, onSocket, onMessage: (message) => this.#hear(message), onLost },
      { session, wantsFeed: feed !== undefined },
    );
    this.#connections.add(connection);
    return connection;
  }

  /** The session works without these, so one that cannot be had is tried ever more rarely. */
  #addConnection(session: string, retryMs = FIRST_RETRY_MS): void {
    const connection = this.#connect(session, () => {
      this.#connections.delete(connection);
      const timer = setTimeout(() => {
        this.#retries.delete(timer);
        this.#addConnection(session, Math.min(LONGEST_RETRY_MS, 2 * retryMs));
      }, retryMs);
      this.#retries.add(timer);
    });
  }

  #hear({ welcome, chunk, indexSize, failure, feed }: ConnectResponse): void {
    if (welcome && !this.#isOpen) this.#open(welcome);
    if (chunk) this.#put(chunk.id, chunk.position, chunk.data);
    if (feed) this.parts.feed?.onNews(feed.state, feed.upperBound);
    if (indexSize) this.#change(indexSize.id, ({ onSize }) => onSize?.(indexSize.bytes));
    if (failure)
      this.#pending
        .get(failure.id)
        ?.settle(fromStatus({ code: failure.code, details: failure.message }, this.parts.address));
  }

  #open({ session, connections, ssrc, key }: ConnectResponse_Welcome): void {
    const { feed, meter } = this.parts;
    [this.#isOpen, this.#greetingMs] = [true, Math.min(LONGEST_GREETING_MS, performance.now() - this.#beganMs)];
    for (let count = 1; count < Math.min(MAX_CONNECTIONS, connections); count++) this.#addConnection(session);
    const { remoteAddress: address, remotePort: port } = this.#first.socket ?? {};
    this.#opening.resolve();
    if (!feed) return;
    if (!ssrc || !address || !port) return void feed.onNews("not offered", 0);
    this.#receiver = new FeedReceiver({
      origin: { address, port },
      ssrc,
      key,
      meter,
      onBlocked: () => feed.onNews(FeedState.UNSPECIFIED, 0),
      onPacket: ({ flow, position, bytes }) => {
        this.#packets++;
        const isIndex = this.#pending.get(flow % REPAIR_FLAG)?.onSize;
        const added = this.#put(flow % REPAIR_FLAG, position, bytes);
        if (!isIndex) feed.count(flow < REPAIR_FLAG ? "packet" : "repair", added);
      },
    });
  }

  #put(id: number, position: number, bytes: Buffer): number {
    let added = 0;
    this.#change(id, ({ progress }) => {
      added = progress.put(position, bytes);
    });
    return added;
  }

  #change(id: number, change: (pending: Pending) => void): void {
    const pending = this.#pending.get(id);
    try {
      if (pending) change(pending);
      if (pending?.progress.missing.isEmpty) pending.settle();
    } catch (error) {
      pending?.settle(error);
    }
  }

  /** What is said in one turn of the event loop goes in one message, and is judged together. */
  #commands(): Pick<ConnectRequest, "fetches" | "reschedules" | "cancels"> {
    if (this.#unsaid) return this.#unsaid;
    const commands = { fetches: [], reschedules: [], cancels: [] };
    this.#unsaid = commands;
    setImmediate(() => {
      this.#unsaid = undefined;
      this.#first.say(commands);
    });
    return commands;
  }

  #watch(): void {
    if (this.#reviewer) return;
    this.#silence.reviews = 0;
    this.#reviewer = setInterval(() => this.#review(performance.now()), REVIEW_MS);
  }

  #review(nowMs: number): void {
    if (this.#isOpen && this.#pending.size === 0) {
      clearInterval(this.#reviewer);
      this.#reviewer = undefined;
      return;
    }
    const heard = [...this.#connections].reduce((sum, { socket }) => sum + (socket?.bytesRead ?? 0), this.#packets);
    this.#silence = { heard, reviews: heard === this.#silence.heard ? this.#silence.reviews + 1 : 0 };
    if (this.#silence.reviews * REVIEW_MS > this.parts.silenceMs)
      return void this.close(silenceError(this.parts.silenceMs));
    this.#receiver?.keepOpen(nowMs);
    if (this.#first.isBackedUp) return;
    for (const [id, { progress }] of this.#pending) {
      if (!progress.change(nowMs)) continue;
      const { delivery, urgency } = progress.ask(nowMs);
      this.#commands().reschedules.push({ id, deadline: delivery?.deadline, urgency });
    }
  }
}
