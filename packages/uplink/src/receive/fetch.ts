import { rangesOf, withRanges } from "@covey/library";
import { type Deadline, dueMsAt } from "@covey/policy";
import { Delivery, type ReadRangeRequest, type Urgency } from "@covey/proto";
import { encodeDeadline } from "../deadlines.ts";
import { Gaps, startingAt } from "../gaps.ts";

/** How often a fetch's deadline is looked at again. */
export const REVIEW_MS = 50;
/** The sender is told of a change in when bytes are due if it is over this much, and over a tenth of the time left. */
const DRIFT_MS = 200;

/** Some ranges of a title, wanted by a time. */
export interface Fetch {
  request: ReadRangeRequest;
  /** Both may change while the fetch runs. */
  deadline(nowMs: number): Deadline;
  urgency?(): Urgency;
  /** Called once for each byte, in any order. `uplinkBytes` is as in ReadRangeResponse. */
  put(position: number, bytes: Buffer, uplinkBytes: number): void;
  signal: AbortSignal;
}

/** A fetch under way: what it still lacks, and what the sender was last told. It outlives a broken connection. */
export class Progress {
  missing: Gaps;
  receivedBytes = 0;
  #told: { deadline: Deadline; urgency: Urgency } | undefined;

  constructor(readonly fetch: Fetch) {
    this.missing = Gaps.of(rangesOf(fetch.request));
  }

  /** Takes what was asked for and has not come yet, and returns how much that was. */
  put(position: number, bytes: Buffer, uplinkBytes = 0): number {
    const before = this.receivedBytes;
    for (const { start, end } of this.missing.fill(position, position + bytes.length)) {
      this.receivedBytes += end - start;
      this.fetch.put(start, bytes.subarray(start - position, end - position), Math.min(end - start, uplinkBytes));
    }
    return this.receivedBytes - before;
  }

  /** The request for what is missing, most urgent bytes first. */
  ask(nowMs: number): ReadRangeRequest {
    const { deadline, urgency } = this.#current(nowMs);
    this.#told = { deadline, urgency };
    const delivery = Delivery.create({ ...this.fetch.request.delivery, deadline: encodeDeadline(deadline, nowMs) });
    return withRanges({ ...this.fetch.request, urgency, delivery }, startingAt(this.missing.all, deadline.from));
  }

  /** Whether the sender should be asked anew, and if so whether for other bytes first. */
  change(nowMs: number): "seek" | "deadline" | undefined {
    const { deadline, urgency } = this.#current(nowMs);
    if (!this.#told) return undefined;
    const told = this.#told.deadline;
    const isIdle = deadline.priority === "fill" || deadline.priority === "paused";
    if (!isIdle && this.missing.next(told.from) !== this.missing.next(deadline.from)) return "seek";
    if (deadline.priority !== told.priority || urgency !== this.#told.urgency) return "deadline";
    if (isIdle) return undefined;
    const driftMs = Math.abs(dueMsAt(told, deadline.from, nowMs) - deadline.dueMs);
    const hasDrifted = deadline.priority === "play" && driftMs > Math.max(DRIFT_MS, (deadline.dueMs - nowMs) / 10);
    const hasBurst = told.burstBytes > 0 !== deadline.burstBytes > 0;
    return hasDrifted || hasBurst || deadline.to > told.to || deadline.reader !== told.reader ? "deadline" : undefined;
  }

  #current(nowMs: number): { deadline: Deadline; urgency: Urgency } {
    return { deadline: this.fetch.deadline(nowMs), urgency: this.fetch.urgency?.() ?? this.fetch.request.urgency };
  }
}
