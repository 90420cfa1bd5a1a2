import { withRanges } from "@covey/library";
import type { ByteRange } from "@covey/media";
import { Delivery, ReadRangeRequest, type Title, Urgency } from "@covey/proto";
import { Gaps } from "@covey/uplink";
import { type Pace, paceFor } from "../sources/pace.ts";
import type { Sources } from "../sources/sources.ts";
import type { Uplink } from "../sources/uplink.ts";
import type { ActiveReads } from "../store/active-reads.ts";
import type { Cache } from "../store/cache.ts";
import type { PartialBlocks } from "../store/partial-blocks.ts";
import type { MemberMetrics } from "../system/metrics.ts";
import { gather } from "./gather.ts";
import type { ReadPath } from "./read-path.ts";

interface SparseParts {
  cache: Cache;
  readPath: ReadPath;
  partialBlocks: PartialBlocks;
  sources: Sources;
  origin: Pick<Uplink, "fetch">;
  activeReads: ActiveReads;
  metrics: MemberMetrics;
}

interface SparseOptions {
  signal: AbortSignal;
  pace?: Pace;
  urgency?: Urgency;
  delivery?: Partial<Delivery>;
}

/** Reads single samples where whole blocks would be more than the uplink can carry. It stores nothing. */
export class SparseReader {
  constructor(private readonly parts: SparseParts) {}

  async read(title: Title, ranges: readonly ByteRange[], options: SparseOptions): Promise<Buffer[]> {
    const { cache, readPath, sources } = this.parts;
    const isOnSite = ranges.map(
      ({ start, end }) => cache.coverage(title, start, end) === "all" || sources.isWithPeer(title, [start, end]),
    );
    const [held, missing] = [true, false].map((wanted) => ranges.filter((_, i) => isOnSite[i] === wanted));
    const gathered = await gather(readPath, title, held, { signal: options.signal, pace: options.pace });
    const fetched = await this.#readMissing(title, missing, options);
    return isOnSite.map((is) => (is ? gathered : fetched).shift() as Buffer);
  }

  /** One fetch for all that the partial blocks lack. */
  async #readMissing(title: Title, ranges: readonly ByteRange[], options: SparseOptions): Promise<Buffer[]> {
    const { origin, partialBlocks, activeReads, metrics } = this.parts;
    const { signal, urgency, delivery, pace = paceFor(urgency) } = options;
    const results = ranges.map(({ start, end }) => Buffer.allocUnsafe(end - start));
    const place = (position: number, bytes: Buffer): void => {
      for (const [i, { start, end }] of ranges.entries())
        if (start < position + bytes.length && position < end)
          bytes.copy(results[i], Math.max(0, position - start), Math.max(0, start - position));
    };
    const gaps = Gaps.of(ranges);
    for (const range of gaps.all) {
      for (const { offset, bytes } of await partialBlocks.within(title, range)) {
        place(offset, bytes);
        gaps.fill(offset, offset + bytes.length);
      }
    }
    if (gaps.isEmpty) return results;

    const { path, version } = title;
    const request = ReadRangeRequest.create({ path, version, urgency, delivery: Delivery.create(delivery) });
    await origin.fetch({
      request: withRanges(request, gaps.all),
      deadline: (nowMs) => pace(gaps.next(0), nowMs),
      put(position, bytes) {
        place(position, bytes);
        metrics.uplink(urgency === Urgency.FILL ? "fill" : "viewer", bytes.length);
        if (urgency !== Urgency.FILL) activeReads.noteFetched(title, "origin", bytes.length);
      },
      signal,
    });
    return results;
  }
}
