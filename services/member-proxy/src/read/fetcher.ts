import { blockKey, type Library, LibraryError, titleKey, withRanges } from "@covey/library";
import type { ByteRange } from "@covey/media";
import {
  Freshness,
  type MemberInfo,
  Reach,
  type ReadRangeRequest,
  type ReadRangeResponse,
  type Title,
  Urgency,
} from "@covey/proto";
import { LRUCache } from "lru-cache";
import type { Tuner } from "../broadcast/tuner.ts";
import type { MemberMetrics } from "../metrics.ts";
import type { Cache } from "../store/cache.ts";
import type { Demand } from "./demand.ts";
import { Lane } from "./lane.ts";
import type { Scraps } from "./scraps.ts";
import type { Sources, Upstream } from "./sources.ts";
import { Transfer } from "./transfer.ts";

const MAX_TRANSFERS = 8192;
/** Blocks that the disk did not take stay a while in memory, for the readers just behind and for read-ahead. */
const UNSTORED_BYTES = 48 * 1024 * 1024;
const UNSTORED_MS = 90_000;

interface FetcherParts {
  cache: Cache;
  sources: Sources;
  demand: Demand;
  scraps: Scraps;
  tuner: Tuner;
  metrics: MemberMetrics;
  /** Aborts at shutdown; nothing else stops a fetch that has begun. */
  signal: AbortSignal;
}

/** Brings blocks in from other members and the origin, each once however many readers want it. */
export class Fetcher {
  readonly #underWay = new Map<string, Transfer>();
  readonly #unstored = new LRUCache<string, Transfer>({
    maxSize: UNSTORED_BYTES,
    sizeCalculation: (transfer) => transfer.length + 1024,
    ttl: UNSTORED_MS,
  });
  /** A lane each, so that members waiting on one another cannot use up the turns that they are waiting for. */
  readonly #lanes = { holder: new Lane(), home: new Lane(), origin: new Lane() };

  constructor(private readonly parts: FetcherParts) {
    parts.cache.on("purge", (title) => {
      for (const [key, transfer] of [...this.#unstored])
        if (transfer.title.path === title.path) this.#unstored.delete(key);
    });
  }

  /** The fetch of a block that is under way or just over, made at least as urgent as the caller. */
  join(title: Title, block: number, urgency: Urgency): Transfer | undefined {
    const key = blockKey(title, block);
    const transfer = this.#underWay.get(key) ?? this.#unstored.get(key);
    if (transfer?.hurry(urgency)) for (const lane of Object.values(this.#lanes)) lane.advance();
    return transfer;
  }

  begin(title: Title, block: number, urgency: Urgency, reach: Reach): Transfer {
    if (this.#underWay.size >= MAX_TRANSFERS) throw new LibraryError("unavailable", "too many fetches are waiting");
    const { cache, sources } = this.parts;
    const home = reach === Reach.HOME ? undefined : sources.homeOf(title);
    const start = block * cache.blockSize;
    const length = Math.min(cache.blockSize, title.sizeBytes - start);
    const transfer = new Transfer(title, block, start, length, urgency, home !== undefined);
    this.#underWay.set(blockKey(title, block), transfer);
    void this.#run(transfer, home);
    return transfer;
  }

  /** To be called by a reader that has taken the whole of a block, which then need not wait in memory. */
  finishWith(transfer: Transfer): void {
    const { title, block } = transfer;
    transfer.isSpent =
      this.parts.demand.hasLastReader(titleKey(title), block) && title.freshness !== Freshness.UNSTORED;
    if (transfer.isSpent) this.#unstored.delete(blockKey(title, block));
  }

  async #run(transfer: Transfer, home: MemberInfo | undefined): Promise<void> {
    const { title, block, start, length } = transfer;
    const key = blockKey(title, block);
    const { tuner, sources } = this.parts;
    let failure: Error | undefined;
    try {
      if (tuner.isTuned(title) && transfer.isForViewer && !sources.isWithPeer(title, [start, start + length]))
        await tuner.feed(transfer);
      if (transfer.received < length)
        await sources.askInTurn(title, { range: [start, start + length], home }, (upstream) =>
          // The turn lasts until the block is stored, so that blocks cannot pile up in memory ahead of a slow disk.
          this.#lanes[upstream.role].run(transfer, async () => {
            await this.#pull(transfer, upstream);
            await this.#store(transfer, upstream);
          }),
        );
    } catch (error) {
      failure = error as Error;
    }
    this.#underWay.delete(key);
    transfer.end(failure);
  }

  async #store(transfer: Transfer, { role }: Upstream): Promise<void> {
    const { title, block } = transfer;
    // What came from a peer is in the cluster already, so a second copy gets only room that nothing else wants.
    if (await this.parts.cache.offer(title, block, transfer.bytes, role === "origin" || transfer.isAdopted))
      transfer.markStored();
    else if (!transfer.isSpent) this.#unstored.set(blockKey(title, block), transfer);
  }

  /** Takes the rest of a block from one upstream. */
  async #pull(transfer: Transfer, upstream: Upstream): Promise<void> {
    const { demand, scraps, signal } = this.parts;
    const { title, start, length } = transfer;
    if (!demand.isHeld(titleKey(title), transfer.block)) throw new Error("nobody wants the block any more");

    signal.throwIfAborted();

    const { reach, role } = upstream;
    const range = { start: start + transfer.received, end: start + length };
    const request = {
      path: title.path,
      version: title.version,
      ...range,
      reach,
      urgency: transfer.urgency,
      delivery: undefined,
    };
    if (role === "origin") {
      const fetch = (gaps: ByteRange[]) =>
        this.#ask(transfer, upstream, withRanges({ ...request, urgency: transfer.urgency }, gaps));
      for await (const bytes of scraps.readAround(title, [range], fetch)) transfer.append(bytes);
    } else {
      for await (const { data } of this.#ask(transfer, upstream, request)) transfer.append(data);
    }
    scraps.forget(title, transfer.block);
  }

  /** An upstream queues our request by its urgency, so it must be told when a viewer starts to wait. */
  async #passOnUrgency(transfer: Transfer, home: Library, request: ReadRangeRequest, over: AbortSignal): Promise<void> {
    for (let { urgency } = request; urgency !== Urgency.UNSPECIFIED && !over.aborted; ) {
      if (transfer.urgency === urgency) {
        await transfer.changed.next(over);
      } else {
        urgency = transfer.urgency;
        for await (const _ of home.readRange({ ...request, end: request.start, urgency, delivery: undefined }, over));
      }
    }
  }

  async *#ask(transfer: Transfer, upstream: Upstream, request: ReadRangeRequest): AsyncGenerator<ReadRangeResponse> {
    const over = new AbortController();
    if (upstream.role !== "holder")
      this.#passOnUrgency(transfer, upstream.library, request, over.signal).catch(() => {});
    try {
      for await (const chunk of upstream.library.readRange(request, this.parts.signal)) {
        this.#count(transfer, upstream, chunk.data.length, chunk.uplinkBytes);
        yield chunk;
      }
    } finally {
      over.abort();
    }
  }

  #count({ title, isForViewer }: Transfer, { role }: Upstream, bytes: number, uplinkBytes: number): void {
    const { metrics, demand } = this.parts;
    (role === "origin" ? metrics.uplink : metrics.fromPeers)(isForViewer ? "viewer" : "fill", bytes);
    if (!isForViewer) return;
    const fromOrigin = role === "origin" ? bytes : uplinkBytes;
    demand.noteFetched(title, "origin", fromOrigin);
    demand.noteFetched(title, "peer", bytes - fromOrigin);
  }
}
