import { bytesIn } from "@covey/library";
import { type ByteRange, decodeSeconds, type PacketRun } from "@covey/media";
import type { Title } from "@covey/proto";
import type { SparseReader } from "../../read/sparse-reader.ts";
import type { Pace } from "../../sources/pace.ts";
import type { Uplink } from "../../sources/uplink.ts";
import type { ActiveReads } from "../../store/active-reads.ts";
import type { StagedPull } from "../../store/staged-titles.ts";
import { type Runs, sampleRanges } from "./runs.ts";
import type { Span } from "./spans.ts";
import type { Supply, Ticket } from "./supply.ts";

/** The plan counts frames, but a run needs its last frame before its first can leave. */
const RUN_SLACK_MS = 900;
/** One for the request, and two for slow start or a loss. */
const ROUND_TRIPS = 3;
/** Within the horizon, past which bytes share the link with downloads. */
const LATEST_MS = 8000;
const MAX_SPANS = 2048;
/** Enough requests at the origin that its pacing never waits for us. */
const REQUESTS_AT_ONCE = 8;

export interface StagedSupplyParts {
  runs: Runs;
  sparse: SparseReader;
  activeReads: ActiveReads;
  origin: Pick<Uplink, "rttMs">;
  signal: AbortSignal;
}

/** Takes each frame's staged part from the disk, and pulls the rest at a constant rate, in play order. */
export class StagedSupply implements Supply {
  readonly headStartMs: number;
  #bufferedBytes = 0;
  readonly #requests: Promise<unknown>[] = [];

  constructor(
    private readonly parts: StagedSupplyParts,
    private readonly title: Title,
    /** A viewer's tracks share one stream. */
    private readonly pull: StagedPull & { stream: string },
  ) {
    this.headStartMs = pull.delayMs + RUN_SLACK_MS + ROUND_TRIPS * parts.origin.rttMs;
  }

  wantsMore(prepared: number): boolean {
    // Twice the plan's buffer, because staged bytes are counted here too.
    const room = 2 * this.pull.bufferBytes + this.pull.rate;
    return prepared < 2 * REQUESTS_AT_ONCE || (prepared < MAX_SPANS && this.#bufferedBytes < room);
  }

  prepare(span: Span, playing: Pace): Ticket {
    const { runs, sparse, activeReads, signal } = this.parts;
    const { title, pull } = this;
    const delivery = { stream: pull.stream, streamRate: pull.rate, dueSeconds: decodeSeconds(span.page, span.first) };
    const pace = reserved(playing);
    const load = (): Promise<PacketRun> =>
      runs.get(title, span, pace, (ranges: ByteRange[]) => sparse.read(title, ranges, { signal, pace, delivery }));
    const bytes = bytesIn(sampleRanges(span));
    const letGo = activeReads.hold(title, [...runs.blocksOf(title, span).keys()]);
    let isWanted = true;

    const turn = this.#requests.length >= REQUESTS_AT_ONCE ? this.#requests.shift() : undefined;
    const early = Promise.resolve(turn)
      .then(() => (isWanted ? load() : undefined))
      .catch(() => undefined);
    this.#requests.push(early);
    this.#bufferedBytes += bytes;
    return {
      run: async () => (await early) ?? load(),
      release: () => {
        isWanted = false;
        this.#bufferedBytes -= bytes;
        letGo();
      },
    };
  }
}

/** The plan counts on its constant rate, so even bytes that play much later count as due. They keep their order. */
function reserved(pace: Pace): Pace {
  return (position, nowMs) => {
    const deadline = pace(position, nowMs);
    const leftMs = deadline.dueMs - nowMs;
    return { ...deadline, rate: 0, dueMs: nowMs + (leftMs > 0 ? (LATEST_MS * leftMs) / (LATEST_MS + leftMs) : leftMs) };
  };
}
