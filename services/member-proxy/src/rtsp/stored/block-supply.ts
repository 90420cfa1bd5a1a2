import { type ByteRange, type PacketRun, rowOf } from "@covey/media";
import type { Title } from "@covey/proto";
import type { ReadPath } from "../../read/read-path.ts";
import type { Pace } from "../../sources/pace.ts";
import type { Need } from "../../sources/transfer.ts";
import type { Viewings } from "../../viewing/viewings.ts";
import type { Runs } from "./runs.ts";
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
  #last: ReadAhead | undefined;

  constructor(
    private readonly parts: BlockSupplyParts,
    private readonly title: Title,
    private readonly isCached = false,
  ) {}

  wantsMore(prepared: number): boolean {
    return prepared < (this.isCached ? CACHED_LEAD_SPANS : Math.min(MAX_LEAD_SPANS, this.#lead));
  }

  prepare(span: Span, pace: Pace): Ticket {
    const { runs, readPath } = this.parts;
    const range = rangeOf(span);
    if (!this.#last?.canTake(range, readPath.blockSize)) {
      const blocks = [...runs.blocksOf(this.title, span).keys()];
      this.#last = new ReadAhead(range, pace, (need) => readPath.readAhead(this.title, blocks, () => need));
    }
    return this.#last.add(new BlockTicket(this, span, pace, range.end, this.#last));
  }

  run(span: Span, pace: Pace, isRetry: boolean): Promise<PacketRun> {
    const { runs, viewings } = this.parts;
    if (!isRetry) {
      this.#lead++;
      for (const [block, bytes] of runs.blocksOf(this.title, span)) viewings.reach(this.title, block, bytes);
    }
    return runs.get(this.title, span, pace);
  }
}

/**
 * One claim on a block, for all the spans in a row that lie in it. A claim for each would be dozens for every block of
 * every viewer, and each is asked for its deadline twenty times a second.
 */
class ReadAhead implements Need {
  start: number;
  end: number;
  readonly #tickets: BlockTicket[] = [];
  readonly #stop: () => void;

  constructor(
    { start, end }: ByteRange,
    private readonly firstPace: Pace,
    begin: (need: Need) => () => void,
  ) {
    [this.start, this.end] = [start, end];
    this.#stop = begin(this);
  }

  canTake({ start, end }: ByteRange, blockSize: number): boolean {
    const isGoingOn = this.#tickets.length > 0 && this.start < this.end && this.end <= start;
    return isGoingOn && end <= Math.ceil(this.end / blockSize) * blockSize;
  }

  add(ticket: BlockTicket): BlockTicket {
    this.#tickets.push(ticket);
    this.end = ticket.end;
    return ticket;
  }

  remove(ticket: BlockTicket): void {
    const place = this.#tickets.indexOf(ticket);
    if (place < 0) return;
    this.#tickets.splice(place, 1);
    if (this.#tickets.length === 0) this.#stop();
    else if (place === 0) this.start = ticket.end;
  }

  pace(position: number, nowMs: number): ReturnType<Pace> {
    return (this.#tickets.find(({ end }) => end > position)?.pace ?? this.firstPace)(position, nowMs);
  }
}

class BlockTicket implements Ticket {
  #hasRun = false;

  constructor(
    private readonly supply: BlockSupply,
    private readonly span: Span,
    readonly pace: Pace,
    /** Where its span ends in the title. */
    readonly end: number,
    private readonly ahead: ReadAhead,
  ) {}

  run(): Promise<PacketRun> {
    const isRetry = this.#hasRun;
    this.#hasRun = true;
    return this.supply.run(this.span, this.pace, isRetry);
  }

  release(): void {
    this.ahead.remove(this);
  }
}

/** From the first byte of a span's samples to the last. */
function rangeOf({ first, end, page: { samples } }: Span): ByteRange {
  const range = { start: Number.POSITIVE_INFINITY, end: 0 };
  for (let row = rowOf(samples, first); row < rowOf(samples, end); row++) {
    if (samples.sizes[row] === 0) continue;
    range.start = Math.min(range.start, samples.offsets[row]);
    range.end = Math.max(range.end, samples.offsets[row] + samples.sizes[row]);
  }
  return { start: Math.min(range.start, range.end), end: range.end };
}
