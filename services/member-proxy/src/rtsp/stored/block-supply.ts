import { spanOf } from "@covey/library";
import type { Title } from "@covey/proto";
import type { ReadPath } from "../../read/read-path.ts";
import type { Pace } from "../../sources/pace.ts";
import type { Viewings } from "../../viewing/viewings.ts";
import { type Runs, sampleRanges } from "./runs.ts";
import type { Span } from "./spans.ts";
import type { Supply, Ticket } from "./supply.ts";

/** About eight seconds at first. A viewer who stays is likely to stay longer, so the lead grows to a minute. */
const [FIRST_LEAD_SPANS, MAX_LEAD_SPANS] = [16, 120];
/** The one that plays, the one being made, and one to keep from eviction. */
const CACHED_LEAD_SPANS = 3;

export interface BlockSupplyParts {
  runs: Runs;
  readPath: ReadPath;
  viewings: Viewings;
}

/** The ordinary way: whole blocks, read ahead through the read path. */
export class BlockSupply implements Supply {
  readonly headStartMs = 0;
  #lead = FIRST_LEAD_SPANS;

  constructor(
    private readonly parts: BlockSupplyParts,
    private readonly title: Title,
    private readonly isCached = false,
  ) {}

  wantsMore(prepared: number): boolean {
    return prepared < (this.isCached ? CACHED_LEAD_SPANS : Math.min(MAX_LEAD_SPANS, this.#lead));
  }

  prepare(span: Span, pace: Pace): Ticket {
    const { runs, readPath, viewings } = this.parts;
    let isRetry = false;
    return {
      release: readPath.readAhead(this.title, [...runs.blocksOf(this.title, span).keys()], () => ({
        ...spanOf(sampleRanges(span)),
        pace,
      })),
      run: () => {
        if (!isRetry) {
          this.#lead++;
          for (const [block, bytes] of runs.blocksOf(this.title, span)) viewings.reach(this.title, block, bytes);
        }
        isRetry = true;
        return runs.get(this.title, span, pace);
      },
    };
  }
}
