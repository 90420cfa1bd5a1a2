import type { Store } from "@covey/broadcast";
import { blockKey, cutIntoBlocks, withRanges } from "@covey/library";
import type { ByteRange } from "@covey/media";
import { ReadRangeRequest, type Title } from "@covey/proto";
import { PACKET_OVERHEAD_BYTES, Reassembly } from "@covey/uplink";
import type { LRUCache } from "lru-cache";
import { paceFor } from "../sources/pace.ts";
import type { Uplink } from "../sources/uplink.ts";
import type { ActiveReads } from "../store/active-reads.ts";
import type { Cache } from "../store/cache.ts";
import type { MemberMetrics } from "../system/metrics.ts";

export interface SuffixStoreParts {
  cache: Cache;
  origin: Pick<Uplink, "fetch" | "meter" | "isOverQuota">;
  activeReads: ActiveReads;
  metrics: MemberMetrics;
  signal: AbortSignal;
}

/** Gathers a broadcast's bytes into blocks, and offers each to the cache once it is whole. */
export class SuffixStore implements Store {
  constructor(
    private readonly parts: SuffixStoreParts,
    private readonly title: Title,
    /** Shared by all titles: the latest blocks heard, since the disk may refuse one or evict it before it plays. */
    private readonly heard: LRUCache<string, Reassembly>,
  ) {}

  partsOf(block: number): Reassembly | undefined {
    return this.heard.get(blockKey(this.title, block));
  }

  gapsIn(range: ByteRange): ByteRange[] {
    return this.#cut(range).flatMap(({ block, base, start, end }) => {
      const gaps = this.partsOf(block)?.gaps.within(start - base, end - base);
      return gaps?.map((gap) => ({ start: base + gap.start, end: base + gap.end })) ?? { start, end };
    });
  }

  put(position: number, bytes: Buffer): void {
    this.parts.origin.meter.countDatagram("received", PACKET_OVERHEAD_BYTES + bytes.length);
    this.parts.metrics.heard("channel", this.#put(position, bytes));
  }

  async repair(ranges: ByteRange[]): Promise<void> {
    const { origin, metrics, signal } = this.parts;
    const pace = paceFor();
    await origin.fetch({
      request: withRanges(ReadRangeRequest.create(this.title), ranges),
      deadline: (nowMs) => pace(0, nowMs),
      put: (position, bytes) => {
        metrics.heard("repair", bytes.length);
        this.#put(position, bytes);
      },
      signal,
    });
  }

  #put(position: number, bytes: Buffer): number {
    const { cache, activeReads, metrics } = this.parts;
    let added = 0;
    for (const { block, base, start, end } of this.#cut({ start: position, end: position + bytes.length })) {
      const parts = this.partsOf(block) ?? new Reassembly(Math.min(cache.blockSize, this.title.sizeBytes - base));
      this.heard.set(blockKey(this.title, block), parts);
      const fresh = parts.put(start - base, bytes.subarray(start - position, end - position));
      added += fresh;
      if (fresh === 0 || parts.gaps.next(0) < parts.bytes.length) continue;
      void cache.offer(this.title, block, parts.bytes, true);
    }
    metrics.uplink("viewer", added);
    activeReads.noteFetched(this.title, "origin", added);
    return added;
  }

  /** A range's share of each block that is not on disk. */
  #cut(range: ByteRange): (ByteRange & { block: number; base: number })[] {
    const { cache } = this.parts;
    return cutIntoBlocks(range, cache.blockSize)
      .filter(({ block }) => !cache.has(this.title, block))
      .map((share) => ({ ...share, base: share.block * cache.blockSize }));
  }
}
