import { blockKey, LibraryError, titleKey, withRanges } from "@covey/library";
import { Freshness, type MemberInfo, Reach, ReadRangeRequest, type Title, type Urgency } from "@covey/proto";
import { LRUCache } from "lru-cache";
import type { Tuner } from "../broadcast/tuner.ts";
import type { Reuse } from "../reuse/reuse.ts";
import type { Sources, Upstream } from "../sources/sources.ts";
import { type Need, Transfer } from "../sources/transfer.ts";
import type { ActiveReads } from "../store/active-reads.ts";
import type { Cache } from "../store/cache.ts";
import type { PartialBlocks } from "../store/partial-blocks.ts";
import type { MemberMetrics } from "../system/metrics.ts";
import { ACROSS_THE_UPLINK, FetchQueue } from "./fetch-queue.ts";

const MAX_TRANSFERS = 8192;
/** Blocks that the disk did not take stay a while in memory, for the readers just behind and for read-ahead. */
const UNSTORED_BYTES = 48 * 1024 * 1024;
const UNSTORED_MS = 90_000;
/** A fetch that nobody wants is paused at once. It is given up after this, when what was on its way has come. */
const PAUSED_MS = 2000;

/** A reader's part in a fetch. */
export interface Interest {
  transfer: Transfer;
  release(): void;
}

interface FetcherParts {
  cache: Cache;
  sources: Sources;
  activeReads: ActiveReads;
  partialBlocks: PartialBlocks;
  tuner: Tuner;
  reuse: Reuse;
  metrics: MemberMetrics;
  /** Aborts at shutdown. */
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
  /** A queue each, so that members waiting on one another cannot use up the turns that they are waiting for. */
  readonly #queues = {
    holder: new FetchQueue(),
    home: new FetchQueue(ACROSS_THE_UPLINK),
    origin: new FetchQueue(ACROSS_THE_UPLINK),
  };

  constructor(private readonly parts: FetcherParts) {
    parts.signal.addEventListener("abort", () => {
      for (const { stop } of this.#underWay.values()) stop.abort();
    });
    parts.cache.on("purge", (title) => {
      for (const transfer of this.#underWay.values())
        if (transfer.title.path === title.path && transfer.needs.size === 0) this.#giveUp(transfer);
      for (const [key, transfer] of [...this.#unstored])
        if (transfer.title.path === title.path) this.#unstored.delete(key);
    });
  }

  /** The fetch of a block that is under way or just over, made at least as urgent as the caller. */
  join(title: Title, block: number, urgency: Urgency): Transfer | undefined {
    const key = blockKey(title, block);
    const transfer = this.#underWay.get(key) ?? this.#unstored.get(key);
    if (transfer?.hurry(urgency)) for (const queue of Object.values(this.#queues)) queue.advance();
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

  /** The fetch goes on, by the reader's deadline, until the interest is released. */
  want(transfer: Transfer, need: Need): Interest {
    transfer.needs.add(need);
    const release = (): void => {
      if (!transfer.needs.delete(need) || transfer.isOver || transfer.isWhole) return;
      transfer.isWorthFinishing = transfer.firstMissing(need) === undefined;
      if (transfer.isWorthFinishing) return;
      // The title's last viewer has left, so blocks that it had only begun to read are not finished either.
      const isDeserted = !this.parts.activeReads.isHeld(titleKey(transfer.title));
      for (const other of isDeserted ? this.#underWay.values() : [transfer]) {
        if (other !== transfer && (other.title.path !== transfer.title.path || !other.isWorthFinishing)) continue;
        other.isWorthFinishing = false;
        if (!other.isWanted) setTimeout(() => other.isWanted || this.#giveUp(other), PAUSED_MS).unref();
      }
    };
    return { transfer, release };
  }

  /** To be called by a reader that has taken the whole of a block, which then need not wait in memory. */
  finishWith(transfer: Transfer, isPeer: boolean): void {
    const { title, block } = transfer;
    transfer.isSpent =
      this.parts.activeReads.hasLastReader(titleKey(title), block, isPeer) && title.freshness !== Freshness.UNSTORED;
    if (transfer.isSpent) this.#unstored.delete(blockKey(title, block));
  }

  async #run(transfer: Transfer, home: MemberInfo | undefined): Promise<void> {
    const { title, start, length } = transfer;
    const { tuner, sources } = this.parts;
    try {
      if (tuner.isTuned(title) && transfer.isForViewer && !sources.isWithPeer(title, [start, start + length]))
        await tuner.feed(transfer);
      if (!transfer.isWhole)
        await sources.askInTurn(title, { range: [start, start + length], home }, (upstream) =>
          // The turn lasts until the block is stored, so that blocks cannot pile up in memory ahead of a slow disk.
          this.#queues[upstream.role].run(transfer, async () => {
            await this.#pull(transfer, upstream);
            await this.#store(transfer, upstream);
          }),
        );
      this.#end(transfer);
    } catch (error) {
      this.#end(transfer, error as Error);
    }
  }

  #giveUp(transfer: Transfer): void {
    if (transfer.isWhole) return;
    this.#end(transfer, new Error("nobody wants the block any more"));
    transfer.stop.abort(transfer.failure);
  }

  #end(transfer: Transfer, failure?: Error): void {
    if (transfer.isOver) return;
    const { title, block } = transfer;
    this.#underWay.delete(blockKey(title, block));
    // The next fetch of the block resumes from these.
    if (failure && !transfer.isStored) this.parts.partialBlocks.keepInBlock(title, block, transfer.extents);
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
    const { partialBlocks, reuse, signal } = this.parts;
    const { title, start, length } = transfer;
    if (upstream.role === "origin" && transfer.isWanted) {
      for (const { offset, bytes } of await partialBlocks.within(title, { start, end: start + length }))
        transfer.put(offset, bytes);
      await reuse.supply(transfer, () => transfer.stop.abort());
    }
    if (!transfer.isWhole)
      await this.#fetch(transfer, upstream, signal).catch((error) => transfer.isWhole || Promise.reject(error));
    partialBlocks.forget(title, transfer.block);
  }

  async #fetch(transfer: Transfer, upstream: Upstream, signal: AbortSignal): Promise<void> {
    const { title } = transfer;
    if (!transfer.isWanted) this.#giveUp(transfer);
    signal.throwIfAborted();
    transfer.stop.signal.throwIfAborted();

    const request = ReadRangeRequest.create({ path: title.path, version: title.version, reach: upstream.reach });
    await upstream.fetch({
      request: withRanges(request, transfer.missing),
      deadline: (nowMs) => transfer.deadline(nowMs),
      urgency: () => transfer.urgency,
      put: (position, bytes, uplinkBytes) => {
        this.#count(transfer, upstream, bytes.length, uplinkBytes);
        transfer.put(position, bytes);
      },
      signal: transfer.stop.signal,
    });
  }

  #count({ title, isForViewer }: Transfer, { role }: Upstream, bytes: number, uplinkBytes: number): void {
    const { metrics, activeReads } = this.parts;
    (role === "origin" ? metrics.uplink : metrics.fromPeers)(isForViewer ? "viewer" : "fill", bytes);
    if (!isForViewer) return;
    const fromOrigin = role === "origin" ? bytes : uplinkBytes;
    activeReads.noteFetched(title, "origin", fromOrigin);
    activeReads.noteFetched(title, "peer", bytes - fromOrigin);
  }
}
