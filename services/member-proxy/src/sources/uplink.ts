import type { Roster } from "@covey/cluster";
import {
  bytesIn,
  type Found,
  type Library,
  LibraryClient,
  LibraryError,
  rangesOf,
  type SegmentList,
  withRanges,
} from "@covey/library";
import type { WireMeter } from "@covey/net";
import {
  type Comparison,
  Delivery,
  type HashRangesRequest,
  type HashRangesResponse,
  type ReadLayersRequest,
  Urgency,
  type WatchCatalogueResponse,
  type WatchLiveRequest,
  type WatchLiveResponse,
} from "@covey/proto";
import type { Lifetime, Log } from "@covey/runtime";
import type { Settings } from "@covey/settings";
import { type Fetch, Gaps, LinkClient } from "@covey/uplink";
import type { MemberMetrics } from "../system/metrics.ts";
import { type Allowance, BudgetChanged } from "./allowance.ts";
import { Downloads } from "./downloads.ts";
import { FeedStatus } from "./feed-status.ts";
import { Lineage } from "./lineage.ts";

/** Long, because TCP may take this long to notice that a link is back. */
const SILENCE_MS = 20_000;
const CHORE_MS = 1000;

interface UplinkParts {
  incarnation: string;
  roster: Roster;
  allowance: Allowance;
  metrics: MemberMetrics;
  log: Log;
}

/** The way to the origin, or to a member of another cluster: within the cluster's budget, and never round a loop. */
export class Uplink implements Omit<Library, "readRange" | "readIndex"> {
  readonly meter: WireMeter;
  readonly downloads = new Downloads();
  /** Set with `--uplink rtp`. */
  readonly feed: FeedStatus | undefined;
  /** Why the upstream is not being used, if it leads back into this cluster. */
  loop: string | undefined;
  /** Rises whenever contact has been lost, and so whenever the upstream may have been restarted. */
  contact = 0;
  /** From a failure of the catalogue's watch until the upstream is next heard. */
  isUnreachable = false;
  readonly #client: LibraryClient;
  readonly #link: LinkClient;
  readonly #lineage: Lineage;

  constructor(
    private readonly parts: UplinkParts,
    private readonly settings: Pick<Settings<"member">, "origin" | "uplink">,
    life: Lifetime,
  ) {
    const { metrics, log } = parts;
    const { meter } = parts.allowance;
    this.meter = meter;
    const status = settings.uplink === "rtp" ? new FeedStatus(settings.origin, log) : undefined;
    const feed = status && { count: metrics.fed, onNews: status.hear.bind(status) };
    this.feed = status;
    this.#client = life.own(new LibraryClient(settings.origin, SILENCE_MS, (socket) => meter.watch(socket)));
    this.#link = life.own(
      new LinkClient({ address: settings.origin, silenceMs: SILENCE_MS, meter, feed }, this.#client),
    );
    this.#lineage = new Lineage(this.#client);
    // Not awaited, so that a silent upstream cannot hold up a shutdown. The catalogue's watch reports a failure.
    life.repeat("looking for a loop", CHORE_MS, () => void this.#lookForLoop());
    life.repeat("opening the link", CHORE_MS, () => void this.#link.open().catch(() => {}));
    metrics.gauge("covey_feed_up", "1 while bytes come from the origin as packets", () =>
      Number(status?.isUp ?? false),
    );
    metrics.totalsBy(
      "covey_link_bytes_total",
      "All bytes between this member and its origin, with the catalogue, upkeep, repeats and IP headers",
      "direction",
      () => meter.totals,
    );
  }

  get rttMs(): number {
    return this.#link.rttMs;
  }

  /** The most that the site may take, in bytes a second, if there is a budget. */
  get limit(): number | undefined {
    return this.parts.allowance.limit;
  }

  /** The quota is used up, and nothing more is fetched. */
  get isOverQuota(): boolean {
    return this.parts.allowance.isStopped;
  }

  async *watchCatalogue(
    digest: string,
    signal: AbortSignal,
    comparison?: Comparison,
  ): AsyncIterable<WatchCatalogueResponse> {
    try {
      for await (const message of this.#upstream(this.#client).watchCatalogue(digest, signal, comparison)) {
        this.isUnreachable = false;
        yield message;
      }
    } catch (error) {
      this.isUnreachable = true;
      this.contact++;
      this.#link.askAgain();
      this.#lineage.askAgain();
      throw error;
    }
  }

  async getTitle(path: string): Promise<Found> {
    return this.#upstream(this.#client).getTitle(path);
  }

  async listSegments(series: string): Promise<SegmentList> {
    return this.#upstream(this.#client).listSegments(series);
  }

  async fetch(fetch: Fetch): Promise<void> {
    const { allowance } = this.parts;
    const missing = Gaps.of(rangesOf(fetch.request));
    const put: Fetch["put"] = (position, bytes, uplinkBytes) => {
      missing.fill(position, position + bytes.length);
      fetch.put(position, bytes, uplinkBytes);
      allowance.noteReceived(bytes.length);
    };
    for (let { request } = fetch; !missing.isEmpty; request = withRanges(request, missing.all)) {
      while (allowance.isSpokenFor && !fetch.signal.aborted) await allowance.nextEnd(fetch.signal);
      const isFill = (fetch.urgency?.() ?? request.urgency) === Urgency.FILL;
      const { signal, end } = allowance.admit(fetch.signal, { isFill, canResume: true, bytes: bytesIn(missing.all) });
      try {
        return await this.downloads.track(this.#forSite({ ...fetch, request, put, signal }), (each) =>
          this.#upstream(this.#link).fetch(each),
        );
      } catch (error) {
        if (!(signal.reason instanceof BudgetChanged)) throw error;
        if (missing.isEmpty) return;
      } finally {
        end();
      }
    }
  }

  async fetchIndex(fetch: Omit<Fetch, "put">): Promise<Buffer> {
    // No index counts as a fill: it is small, and the blocks that are here do not play without it.
    const { signal, end } = this.parts.allowance.admit(fetch.signal);
    try {
      return await this.#upstream(this.#link).fetchIndex(this.#forSite({ ...fetch, signal }));
    } finally {
      end();
    }
  }

  /** The origin's hashes of some pieces of a title, by which bytes from anywhere else are confirmed. */
  async hashRanges(request: HashRangesRequest): Promise<HashRangesResponse> {
    return this.#upstream(this.#client).hashRanges({ ...request, site: this.site });
  }

  async readLayers(request: ReadLayersRequest): Promise<Buffer> {
    return this.#upstream(this.#client).readLayers(request);
  }

  async *watchLive(request: WatchLiveRequest, caller: AbortSignal): AsyncIterable<WatchLiveResponse> {
    const { signal, end } = this.parts.allowance.admit(caller);
    try {
      yield* this.#upstream(this.#client).watchLive(request, signal);
    } finally {
      end();
    }
  }

  async getLineage(): Promise<string[]> {
    return this.#lineage.from(this.parts.incarnation);
  }

  /** A name for this cluster that all its members arrive at, and no other cluster does. */
  get site(): string {
    return this.#clusterIncarnations().sort()[0];
  }

  #forSite<T extends Pick<Fetch, "request">>(fetch: T): T {
    const delivery = Delivery.create({ ...fetch.request.delivery, site: this.site, siteLimit: this.limit });
    return { ...fetch, request: { ...fetch.request, delivery } };
  }

  #clusterIncarnations(): string[] {
    const { roster, incarnation } = this.parts;
    return [incarnation, ...roster.alive(roster.lastHeardMs).map(({ info }) => info.incarnation)];
  }

  #upstream<T>(way: T): T {
    if (this.loop) throw new LibraryError("unavailable", this.loop);
    return way;
  }

  async #lookForLoop(): Promise<void> {
    await this.#lineage.traceIfDue();
    const isLoop = this.#clusterIncarnations().some((incarnation) => this.#lineage.includes(incarnation));
    const loop = isLoop ? `--origin ${this.settings.origin} leads back to this cluster, which is a loop` : undefined;
    if (loop && !this.loop) this.parts.log.error(`${loop}; refusing to use it`);
    this.loop = loop;
  }
}
