import { type Library, withRanges } from "@covey/library";
import type { ByteRange } from "@covey/media";
import { Delivery, ReadRangeRequest, type ReadRangeResponse, type Title, Urgency } from "@covey/proto";
import type { MemberMetrics } from "../metrics.ts";
import type { Cache } from "../store/cache.ts";
import type { Demand } from "./demand.ts";
import { gather } from "./gather.ts";
import type { ReadPath } from "./read-path.ts";
import type { Scraps } from "./scraps.ts";
import type { Sources } from "./sources.ts";

interface SparseParts {
  cache: Cache;
  readPath: ReadPath;
  scraps: Scraps;
  sources: Sources;
  origin: Library;
  demand: Demand;
  metrics: MemberMetrics;
}

interface SparseOptions {
  signal: AbortSignal;
  urgency?: Urgency;
  delivery?: Partial<Delivery>;
}

/** Reads single samples where whole blocks would be more than the uplink can carry. It stores nothing. */
export class SparseReader {
  constructor(private readonly parts: SparseParts) {}

  async read(title: Title, ranges: readonly ByteRange[], options: SparseOptions): Promise<Buffer[]> {
    const { cache, readPath, scraps, sources } = this.parts;
    const missing = new Set(
      ranges.filter(
        ({ start, end }) => cache.coverage(title, start, end) !== "all" && !sources.isWithPeer(title, [start, end]),
      ),
    );
    const pieces: Buffer[] = [];
    const held = await gather(
      readPath,
      title,
      ranges.filter((range) => !missing.has(range)),
      { signal: options.signal },
    );
    for await (const piece of scraps.readAround(title, [...missing], (gaps) => this.#fetch(title, gaps, options)))
      pieces.push(piece);

    const fetched = Buffer.concat(pieces);
    let [at, next] = [0, 0];
    return ranges.map((range) => {
      if (!missing.has(range)) return held[next++];
      at += range.end - range.start;
      return fetched.subarray(at - (range.end - range.start), at);
    });
  }

  async *#fetch(
    title: Title,
    gaps: ByteRange[],
    { signal, urgency, delivery }: SparseOptions,
  ): AsyncGenerator<ReadRangeResponse> {
    const { origin, demand, metrics } = this.parts;
    const request = ReadRangeRequest.create({
      path: title.path,
      version: title.version,
      urgency,
      delivery: Delivery.create(delivery),
    });
    for await (const chunk of origin.readRange(withRanges(request, gaps), signal)) {
      metrics.uplink(urgency === Urgency.FILL ? "fill" : "viewer", chunk.data.length);
      if (urgency !== Urgency.FILL) demand.noteFetched(title, "origin", chunk.data.length);
      yield chunk;
    }
  }
}
