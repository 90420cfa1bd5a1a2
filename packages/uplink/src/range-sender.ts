import { bytesIn, type Library, LibraryError, rangesOf } from "@covey/library";
import type { ReadRangeRequest, ReadRangeResponse } from "@covey/proto";
import { PAYLOAD_BYTES } from "./packets.ts";
import { Shaper, type Standing } from "./shaper.ts";

const MAX_RANGES = 65_536;
const MAX_REQUESTS = 16_384;

/** The sending end of an uplink: a library's ranges, no faster than each request's `Delivery` allows. */
export class RangeSender {
  readonly #shapers = new Map<string, { shaper: Shaper; users: number }>();
  readonly #underWay = new Map<ReadRangeRequest, Standing>();

  constructor(
    private readonly library: Pick<Library, "readRange">,
    /** For every site, in bytes a second. */
    private readonly siteLimit = Number.POSITIVE_INFINITY,
  ) {}

  /** `link` is one more limit, that of a packet feed. */
  async *readRange(request: ReadRangeRequest, signal: AbortSignal, link?: Shaper): AsyncGenerator<ReadRangeResponse> {
    const ranges = rangesOf(request);
    if (ranges.length > MAX_RANGES) throw new LibraryError("bad-request", `a request has at most ${MAX_RANGES} ranges`);
    if (this.#underWay.size >= MAX_REQUESTS) throw new LibraryError("unavailable", "too many ranges are being sent");
    if (bytesIn(ranges) === 0) this.#hurry(request);

    const { site = "", siteLimit, stream, streamRate, dueSeconds = Number.POSITIVE_INFINITY } = request.delivery ?? {};
    const standing = { urgency: request.urgency, dueSeconds };
    const limits = new Map([
      [`stream ${site} ${stream}`, streamRate || Number.POSITIVE_INFINITY],
      [`site ${site}`, Math.min(this.siteLimit, siteLimit || Number.POSITIVE_INFINITY)],
    ]);
    const held = [...limits].filter(([, rate]) => Number.isFinite(rate)).map(([key, rate]) => this.#hold(key, rate));
    const shapers = [...held.map(({ shaper }) => shaper), ...(link ? [link] : [])];
    this.#underWay.set(request, standing);
    try {
      for (const range of ranges) {
        for await (const chunk of this.library.readRange({ ...request, ...range, delivery: undefined }, signal)) {
          if (shapers.length === 0) yield chunk;
          else yield* inTurns(chunk.data, shapers, standing);
        }
      }
    } finally {
      this.#underWay.delete(request);
      for (const { release } of held) release();
    }
  }

  #hurry({ path, start, urgency, delivery }: ReadRangeRequest): void {
    for (const [other, standing] of this.#underWay) {
      const covers = other.path === path && other.start <= start && start < other.end;
      if (covers && other.delivery?.site === delivery?.site) standing.urgency = Math.min(standing.urgency, urgency);
    }
  }

  #hold(key: string, rate: number): { shaper: Shaper; release(): void } {
    const entry = this.#shapers.get(key) ?? { shaper: new Shaper(rate), users: 0 };
    this.#shapers.set(key, entry);
    entry.shaper.rate = rate;
    entry.users++;
    // A shaper outlives its last request, or a series of short ones would each get a fresh allowance.
    const release = (): void => void setTimeout(() => --entry.users === 0 && this.#shapers.delete(key), 1000).unref();
    return { shaper: entry.shaper, release };
  }
}

async function* inTurns(
  bytes: Buffer,
  shapers: readonly Shaper[],
  standing: Standing,
): AsyncGenerator<ReadRangeResponse> {
  for (let at = 0; at < bytes.length; ) {
    const turnBytes = Math.min(...shapers.map((shaper) => shaper.turnBytes));
    const data = bytes.subarray(at, at + PAYLOAD_BYTES * Math.ceil(turnBytes / PAYLOAD_BYTES));
    await Promise.all(shapers.map((shaper) => shaper.take(data.length, standing)));
    at += data.length;
    yield { data, uplinkBytes: 0 };
  }
}
