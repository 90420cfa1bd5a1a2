import type { Roster } from "@covey/cluster";
import { type Found, type Library, LibraryClient, LibraryError } from "@covey/library";
import {
  Delivery,
  type ReadIndexRequest,
  type ReadLayersRequest,
  type ReadRangeRequest,
  type ReadRangeResponse,
  type WatchCatalogueResponse,
  type WatchLiveRequest,
  type WatchLiveResponse,
} from "@covey/proto";
import type { Lifetime, Log, Settings } from "@covey/runtime";
import { FeedClient } from "@covey/uplink";
import type { MemberMetrics } from "../metrics.ts";

/** Long, because a crowded uplink can hold a connection up for many seconds. */
const SILENCE_MS = 20_000;
const FEED_RETRY_MS = 2000;
const LINEAGE_MS = { amongMembers: 1000, underOrigin: 10_000 };
const MAX_LINEAGE = 16;

interface UplinkParts {
  incarnation: string;
  roster: Roster;
  metrics: MemberMetrics;
  log: Log;
}

/** The way to the origin, or to a member of another cluster: within the cluster's budget, and never round a loop. */
export class Uplink implements Library {
  readonly feed: FeedClient | undefined;
  /** Why the upstream is not being used, if it leads back into this cluster. */
  loop: string | undefined;
  readonly #client: LibraryClient;
  #lineage: string[] = [];
  #lineageDueMs = 0;
  /** Set once the disk has been read. */
  standing = { uplinkLimit: 0 };

  constructor(
    private readonly parts: UplinkParts,
    private readonly settings: Pick<Settings<"member">, "origin" | "uplink" | "uplinkLimit">,
    life: Lifetime,
  ) {
    const { metrics, log } = parts;
    this.#client = life.own(new LibraryClient(settings.origin, SILENCE_MS));
    // Not awaited, so that a silent upstream cannot hold up a shutdown.
    life.repeat("looking for a loop", LINEAGE_MS.amongMembers, () => void this.#traceLineage());
    metrics.gauge("covey_feed_up", "1 while bytes come from the origin as packets", () =>
      Number(this.feed?.isUp ?? false),
    );
    if (settings.uplink !== "rtp") return;
    const feed = life.own(new FeedClient({ address: settings.origin, library: this.#client, count: metrics.fed, log }));
    life.repeat("receiving the packet feed", FEED_RETRY_MS, (signal) => feed.run(signal));
    this.feed = feed;
  }

  watchCatalogue(digest: string, signal: AbortSignal): AsyncIterable<WatchCatalogueResponse> {
    return this.#upstream().watchCatalogue(digest, signal);
  }

  async getTitle(path: string): Promise<Found> {
    return this.#upstream().getTitle(path);
  }

  async readIndex(request: ReadIndexRequest): Promise<Buffer> {
    return this.#upstream().readIndex(request);
  }

  readRange(request: ReadRangeRequest, signal: AbortSignal): AsyncIterable<ReadRangeResponse> {
    const upstream = this.#upstream();
    const siteLimit = this.settings.uplinkLimit ?? this.standing.uplinkLimit;
    const delivery = Delivery.create({ ...request.delivery, site: this.site, siteLimit });
    return (this.feed ?? upstream).readRange({ ...request, delivery }, signal);
  }

  async readLayers(request: ReadLayersRequest): Promise<Buffer> {
    return this.#upstream().readLayers(request);
  }

  watchLive(request: WatchLiveRequest, signal: AbortSignal): AsyncIterable<WatchLiveResponse> {
    return this.#upstream().watchLive(request, signal);
  }

  async getLineage(): Promise<string[]> {
    return [this.parts.incarnation, ...this.#lineage].slice(0, MAX_LINEAGE);
  }

  /** A name for this cluster that all its members arrive at, and no other cluster does. */
  get site(): string {
    return this.#clusterIncarnations().sort()[0];
  }

  #clusterIncarnations(): string[] {
    const { roster, incarnation } = this.parts;
    return [incarnation, ...roster.alive(roster.lastHeardMs).map(({ info }) => info.incarnation)];
  }

  #upstream(): Library {
    if (this.loop) throw new LibraryError("unavailable", this.loop);
    return this.#client;
  }

  async #traceLineage(): Promise<void> {
    if (performance.now() < this.#lineageDueMs) return;
    this.#lineageDueMs = Number.POSITIVE_INFINITY;
    const lineage = await this.#client.getLineage().catch(() => undefined);
    this.#lineage = lineage ?? [];
    this.#lineageDueMs = lineage?.length === 0 ? performance.now() + LINEAGE_MS.underOrigin : 0;
    const isLoop = this.#clusterIncarnations().some((incarnation) => this.#lineage.includes(incarnation));
    const loop = isLoop ? `--origin ${this.settings.origin} leads back to this cluster, which is a loop` : undefined;
    if (loop && !this.loop) this.parts.log.error(`${loop}; refusing to use it`);
    this.loop = loop;
  }
}
