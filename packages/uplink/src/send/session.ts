import { LibraryError, rangesOf, toStatus } from "@covey/library";
import {
  type ConnectRequest,
  type ConnectRequest_Fetch,
  type ConnectResponse,
  FeedState,
  type ReadRangeRequest,
} from "@covey/proto";
import { decodeDeadline } from "../deadlines.ts";
import type { FeedSocket } from "../feed/feed-socket.ts";
import { REPAIR_FLAG } from "../feed/packets.ts";
import { startingAt } from "../gaps.ts";
import type { Connection } from "./connection.ts";
import type { Job } from "./job.ts";
import { PacketPath } from "./packet-path.ts";
import { MAX_SITE_JOBS, type Outlet, type Site } from "./site.ts";
import type { SiteFeed } from "./site-feed.ts";
import type { Sites } from "./sites.ts";
import { TcpPath } from "./tcp-path.ts";

const TICK_MS = 25;
const BEAT_MS = 2000;
const FEED_NEWS_MS = 250;
const MAX_LAYERS = 8;

/** One member's requests at the sender, and the ways to it: its connections, and perhaps a packet feed. */
export class Session implements Outlet {
  readonly tcp = new TcpPath();
  readonly packets: PacketPath | undefined;
  #site: Site;
  readonly #running = new Map<Job, { id: number; end(): void }>();
  /** Those that have been asked for. One whose index is still being made has no job yet. */
  readonly #fetches = new Map<number, { request: ReadRangeRequest; job?: Job }>();
  /** The one that last offered room. */
  #path: TcpPath | PacketPath = this.tcp;
  #ticker: NodeJS.Timeout | undefined;
  #spokeMs = 0;
  #told = { state: FeedState.UNSPECIFIED, upperBound: 0, atMs: 0 };

  constructor(
    private readonly sites: Sites,
    /** Stands for its site until its first request names one. */
    name: string,
    socket: FeedSocket | undefined,
  ) {
    this.#site = sites.join(name, this);
    const countRepair = (bytes: number): void => sites.parts.count?.(bytes);
    this.packets =
      socket && new PacketPath({ socket, feed: () => this.#site.feed, onChange: this.review, countRepair });
  }

  get jobs(): Iterable<Job> {
    return this.#running.keys();
  }

  /** Its site's, while it is in use. */
  get feed(): SiteFeed | undefined {
    return this.#isFed ? this.#site.feed : undefined;
  }

  room(nowMs: number): number {
    const way = this.packets?.isUp ? this.#site.feed.trial.way : "tcp";
    const packetRoom = way === "tcp" ? 0 : (this.packets?.room(nowMs) ?? 0);
    this.#path = packetRoom > 0 && this.packets ? this.packets : this.tcp;
    if (packetRoom > 0 || way === "packets") return packetRoom;
    return this.#site.brake.limit.waitMs(nowMs) > 0 ? 0 : this.tcp.room(nowMs);
  }

  isCrowded(nowMs: number): boolean {
    return !this.#isFed && this.tcp.isCrowded(nowMs);
  }

  pollMs(nowMs: number): number {
    const { feed, brake } = this.#site;
    if (!this.#isFed) return brake.limit.waitMs(nowMs) || this.tcp.pollMs(nowMs);
    return Math.min(feed.limit.waitMs(nowMs) || TICK_MS, feed.trial.way === "both" ? this.tcp.pollMs(nowMs) : TICK_MS);
  }

  send(job: Job, maxBytes: number, nowMs: number): number {
    this.#spokeMs = nowMs;
    if (this.#isFed && job.deadline.priority !== "fill") this.#site.feed.noteTaker(this, nowMs);
    if (job.isPressing(nowMs)) this.#site.brake.press(nowMs);
    const sent = this.#path.send(this.#running.get(job)?.id ?? 0, job, maxBytes, nowMs);
    if (this.#path === this.tcp) this.#site.brake.limit.take(sent, nowMs);
    return sent;
  }

  hear(connection: Connection, { fetches, reschedules, cancels, chunks }: ConnectRequest): void {
    const nowMs = performance.now();
    if (chunks > 0) this.#site.feed.trial.noteTcpBytes(this.tcp.confirm(connection, chunks, nowMs), nowMs);
    for (const fetch of fetches) void this.#begin(fetch);
    for (const { id, deadline, urgency } of reschedules) {
      const { request, job } = this.#fetches.get(id) ?? {};
      if (!request?.delivery || !deadline) continue;
      [request.delivery.deadline, request.urgency] = [deadline, urgency];
      if (job) Object.assign(job, { deadline: decodeDeadline(deadline, nowMs) }).seek();
    }
    for (const id of cancels) this.#end(id);
    this.review();
  }

  /** Ends what is over, and has the site look at the rest. */
  readonly review = (): void => {
    for (const [job, { id }] of this.#running) {
      if (job.failure) this.#fail(id, job.failure.error);
      else if (job.isSent && job.bytesInFlight === 0) this.#end(id);
    }
    this.#tellOfFeed(performance.now());
    this.#site.wake();
  };

  readonly wake = (): void => this.#site.wake();

  close(): void {
    for (const id of this.#fetches.keys()) this.#end(id);
    this.packets?.close();
    this.sites.leave(this.#site, this);
  }

  get #isFed(): boolean {
    return this.packets?.isUp === true && this.#site.feed.trial.way !== "tcp";
  }

  async #begin({ id, request, isIndex }: ConnectRequest_Fetch): Promise<void> {
    if (this.#fetches.has(id)) return;
    try {
      if (!request?.delivery || id === 0 || id >= REPAIR_FLAG)
        throw new LibraryError("bad-request", "a fetch needs an id and a delivery");
      if (this.#fetches.size >= MAX_SITE_JOBS) throw new LibraryError("unavailable", "too many ranges are being sent");
      const fetch: { request: ReadRangeRequest; job?: Job } = { request };
      this.#fetches.set(id, fetch);
      this.#ticker ??= setInterval(() => this.#tick(performance.now()), TICK_MS);
      this.#moveTo(request.delivery.site);
      const { layerRates, deadline } = request.delivery;
      if (layerRates.length > 0) this.#site.feed.control.curves.layerRates = layerRates.slice(0, MAX_LAYERS);

      const index = isIndex ? await this.sites.parts.library.readIndex(request) : undefined;
      if (this.#fetches.get(id) !== fetch) return;
      if (index) this.#say({ indexSize: { id, bytes: index.length } });
      const ranges = index ? [{ start: 0, end: index.length }] : startingAt(rangesOf(request), deadline?.start ?? 0);
      const onChange = (): void => (job.hasBytes ? this.wake() : this.review());
      const { job, end } = this.sites.startJob(this.#site, request, { ranges, index, onChange });
      fetch.job = job;
      this.#running.set(job, { id, end });
    } catch (error) {
      this.#fail(id, error);
    }
  }

  /** A site's name changes as its members come and go. */
  #moveTo(name: string): void {
    if (name === this.#site.name) return;
    this.sites.leave(this.#site, this);
    this.#site = this.sites.join(name, this);
  }

  #fail(id: number, error: unknown): void {
    const { code, details } = toStatus(error);
    this.#say({ failure: { id, code: code ?? 0, message: details ?? "" } });
    this.#end(id);
  }

  #end(id: number): void {
    const job = this.#fetches.get(id)?.job;
    if (job) this.#running.get(job)?.end();
    if (job) this.#running.delete(job);
    this.#fetches.delete(id);
    if (this.#fetches.size > 0) return;
    clearInterval(this.#ticker);
    this.#ticker = undefined;
  }

  #tick(nowMs: number): void {
    this.packets?.tick(nowMs);
    this.#site.brake.hear(this.tcp.sample(nowMs), nowMs);
    this.tcp.compete(this.#site.brake.isOutqueued);
    this.#site.feed.trial.advance(nowMs);
    // Where chunks are queued a beat would only queue behind them, without bound.
    if (nowMs - this.#spokeMs > BEAT_MS && this.tcp.connections[0]?.isClear) this.#say({});
    this.review();
  }

  #tellOfFeed(nowMs: number): void {
    if (!this.packets) return;
    const state = this.#isFed ? FeedState.UP : this.packets.isUp ? FeedState.SLOWER : FeedState.UNSPECIFIED;
    const upperBound = this.#site.feed.share;
    const told = this.#told;
    const hasMoved = Math.abs(upperBound - told.upperBound) > 0.05 * upperBound && nowMs - told.atMs > FEED_NEWS_MS;
    if (state === told.state && !(hasMoved && this.tcp.connections[0]?.isClear)) return;
    this.#told = { state, upperBound, atMs: nowMs };
    this.#say({ feed: { state, upperBound } });
  }

  #say(message: Partial<ConnectResponse>): void {
    this.#spokeMs = performance.now();
    this.tcp.connections[0]?.say(message);
  }
}
