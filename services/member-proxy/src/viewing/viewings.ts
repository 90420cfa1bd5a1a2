import { heldBytes, type Peer, type Roster } from "@covey/cluster";
import { hasQuery, watchedPathOf } from "@covey/library";
import { Refusal } from "@covey/net";
import type { MemberInfo, Title } from "@covey/proto";
import { awakeMs } from "@covey/runtime";
import { LRUCache } from "lru-cache";
import type { Tuner } from "../broadcast/tuner.ts";
import type { AdminState } from "../plan/admin-state.ts";
import type { Visits } from "../read/visits.ts";
import type { ActiveReads } from "../store/active-reads.ts";
import type { Cache } from "../store/cache.ts";
import type { MemberMetrics, Protocol } from "../system/metrics.ts";
import { Audience } from "./audience.ts";
import type { UsageReporter } from "./usage-reporter.ts";

/**
 * The query parameter that marks the second leg of a redirect, which is neither counted nor redirected again. Left
 * empty, it marks a new viewer who cannot follow a redirect, such as one behind a reverse proxy.
 */
export const VIA = "via";

interface ViewingsParts {
  id: string;
  redirect: boolean;
  maxViewers: number;
  cache: Cache;
  activeReads: ActiveReads;
  visits: Visits;
  tuner: Tuner;
  adminState: AdminState;
  roster: Roster;
  usage: UsageReporter;
  metrics: MemberMetrics;
}

/** Decides where each new viewing is served, and keeps count of viewers and what they are sent. */
export class Viewings {
  readonly viewers: Record<Protocol, number> = { http: 0, hls: 0, rtsp: 0 };
  readonly audience = new Audience();
  /** Viewings that began here since the start, of the titles that were last watched. */
  readonly counts = new LRUCache<string, number>({ max: 1000 });
  /** Viewers sent to each peer since its last heartbeat. Without it a burst would all go to one. */
  readonly #sentTo = new WeakMap<Peer, { heardAtMs: number; viewers: number }>();

  constructor(private readonly parts: ViewingsParts) {
    parts.metrics.gaugeBy(
      "covey_viewers",
      "RTSP sessions and HTTP responses under way",
      "protocol",
      () => this.viewers,
    );
  }

  get load(): number {
    return Object.values(this.viewers).reduce((sum, viewers) => sum + viewers);
  }

  get isFull(): boolean {
    return this.load >= this.parts.maxViewers;
  }

  /** Refuses a new viewer rather than let everyone's picture suffer. */
  checkRoom(): void {
    if (!this.isFull) return;
    this.parts.metrics.refusals("capacity");
    throw new Refusal(503, "this member has no room for another viewer", { "Retry-After": "5" });
  }

  /** Where a redirect sends a viewer, who has asked for `path` here. */
  locationOn(baseUrl: string, signature: string, path: string, query = ""): string {
    return `${baseUrl}${signature}${path}?${query && `${query}&`}${VIA}=${this.parts.id}`;
  }

  /** The least loaded member that holds a title whole, if a viewer would be better off there. */
  betterHolder(title: Title): MemberInfo | undefined {
    return this.#betterHolder(title)?.info;
  }

  /** Counts a new viewing. Returns the member to redirect it to, or undefined to serve it from here. */
  begin(title: Title, mustStay = false): MemberInfo | undefined {
    const holder = mustStay ? undefined : this.#betterHolder(title);
    if (!holder) this.checkRoom();
    this.count(title, holder !== undefined);
    if (holder) this.#sentTo.set(holder, { heardAtMs: holder.heardAtMs, viewers: this.#sentSinceHeard(holder) + 1 });
    else void this.parts.tuner.tune(title);
    return holder?.info;
  }

  count(title: Title, isRedirected = false): void {
    const { cache, usage, metrics } = this.parts;
    usage.add(title, { viewings: 1 });
    const path = watchedPathOf(title);
    this.counts.set(path, (this.counts.get(path) ?? 0) + 1);
    metrics.viewings(isRedirected ? "redirected" : cache.coverage(title) === "all" ? "local" : "relayed");
  }

  /** To be called before a viewer reads from a block, so that the policies know of the viewer when the block arrives. */
  reach(title: Title, block: number, bytes: number): void {
    this.parts.tuner.noteReader(title);
    const layout = this.parts.visits.note(title, block, bytes);
    if (!layout || title.tree) return;
    const start = layout.bytesBefore(layout.rankOf(block));
    this.parts.usage.add(title, { reached: { start, end: start + layout.bytesAt(layout.rankOf(block)) } });
  }

  /** Counts media bytes that went to a viewer. */
  sent(title: Title, bytes: number): void {
    const { activeReads, usage, metrics } = this.parts;
    const { local, peer, origin } = activeReads.charge(title, bytes);
    metrics.served("local", local);
    if (peer > 0) metrics.served("peer", peer);
    if (origin > 0) metrics.served("origin", origin);
    usage.add(title, { watchedBytes: bytes, uplinkBytes: origin });
  }

  #betterHolder(title: Title): Peer | undefined {
    const { id, redirect, cache, roster, adminState } = this.parts;
    const wantsNone = adminState.isDraining || this.isFull;
    // Holding a tree's playlist says nothing of holding the rest.
    if (!redirect || (!wantsNone && (title.tree || cache.coverage(title) === "all"))) return undefined;
    const loadOf = (peer: Peer): number => peer.viewers + this.#sentSinceHeard(peer);
    const peers = roster
      .alive(awakeMs())
      .filter((peer) => peer.info.id !== id && !peer.draining && !peer.full)
      .filter((peer) => peer.info.knowsQueries || !hasQuery(title.path))
      .sort((a, b) => loadOf(a) - loadOf(b));
    const holder = peers.find(({ holdings }) => {
      const holding = holdings.get(title.path);
      return holding?.version === title.version && heldBytes(holding) === title.sizeBytes;
    });
    return holder ?? (wantsNone ? peers[0] : undefined);
  }

  #sentSinceHeard(peer: Peer): number {
    const sent = this.#sentTo.get(peer);
    return sent?.heardAtMs === peer.heardAtMs ? sent.viewers : 0;
  }
}
