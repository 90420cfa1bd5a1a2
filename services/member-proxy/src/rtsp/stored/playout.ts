import type { Title } from "@covey/proto";
import type { MemberMetrics } from "../../system/metrics.ts";
import type { Viewings } from "../../viewing/viewings.ts";
import { BURST_GAP_MS, LEAD_MS, type Paced, type Pacer, TICK_MS } from "../session/pacer.ts";
import { BYE_DELAY_MS } from "../session/rtp-source.ts";
import type { Stream, Timeline } from "./stream.ts";

const REPORT_MS = 5000;
/** After a longer stall the film goes on from where it stopped, since catching up would flood the viewer. */
const MAX_LATE_MS = 1000;
/** Frames decoded ahead of the start may leave this late, so that what follows is not held up for them. */
const PRE_ROLL_SECONDS = 0.5;
const TOLERANCE_MS = 40;
const COUNT_MS = 1000;
const STALL_MS = 100;
const BLOCKED_MS = 50;

export interface PlayoutParts {
  id: string;
  pacer: Pacer;
  viewings: Viewings;
  metrics: MemberMetrics;
}

interface PlayoutEvents {
  /** Called a little after the last packet has gone. */
  onOver(): void;
  onFailed(error: unknown): void;
  onSent?(bytes: number): void;
}

/** The clock of a stored title's session: it sends each stream's packets and reports when they are due, in step. */
export class Playout implements Paced {
  timeline: Timeline = (seconds) => seconds;
  /** Set while it runs. */
  #slot: number | undefined;
  /** When the session's clock read 0: as sender reports tell it, and as packets are paced, which a stall delays. */
  #reportedZeroMs = 0;
  #pacedZeroMs = 0;
  /** Sent, and not yet counted. Counting at every turn would cost as much as the sending. */
  #uncountedBytes = 0;
  #countDueMs = 0;
  #starvedSinceMs: number | undefined;
  #stalledAtMs = Number.NEGATIVE_INFINITY;
  #reportDueMs = 0;
  #endDueMs: number | undefined;

  constructor(
    private readonly parts: PlayoutParts,
    private readonly title: Title,
    private readonly streams: readonly Stream[],
    private readonly events: PlayoutEvents,
  ) {}

  /** Runs from this time in the film. The first packets go at once, and the rest are left to the pacer. */
  start(filmSeconds: number): void {
    const nowMs = performance.now();
    const seconds = this.timeline(filmSeconds);
    this.#reportedZeroMs = nowMs - 1000 * seconds;
    const dueSeconds = Math.min(...this.streams.map((stream) => stream.dueSeconds(this.timeline)));
    this.#pacedZeroMs = nowMs - 1000 * Math.min(seconds, dueSeconds + PRE_ROLL_SECONDS);
    this.#reportDueMs = this.#countDueMs = nowMs;
    this.#endDueMs = undefined;
    this.#slot = this.parts.pacer.takeSlot();
    this.parts.pacer.wakeAt(this, this.wake(nowMs));
  }

  stop(): void {
    this.#count();
    this.parts.pacer.wakeAt(this, undefined);
    if (this.#slot !== undefined) this.parts.pacer.leaveSlot(this.#slot);
    this.#slot = undefined;
  }

  /** Whether it has stalled in the last second, or has been without bytes for that long. */
  isStalled(nowMs: number): boolean {
    if (this.#slot === undefined) return false;
    return nowMs - this.#stalledAtMs < MAX_LATE_MS || nowMs - (this.#starvedSinceMs ?? nowMs) > MAX_LATE_MS;
  }

  /** To be called when a run has come for a reader that was dry. */
  refilled(): void {
    if (this.#slot !== undefined) this.parts.pacer.wakeAt(this, 0);
  }

  wake(nowMs: number): number | undefined {
    try {
      const nextMs = this.#sendDue(nowMs);
      this.#flush();
      return nextMs;
    } catch (error) {
      // The pacer's timer is every session's, so nothing may be thrown into it.
      this.stop();
      this.events.onFailed(error);
      return undefined;
    }
  }

  /** The last report of a play range, which may say BYE. */
  signOff(bye: boolean): void {
    this.#report(performance.now(), bye);
    this.#flush();
  }

  #sendDue(nowMs: number): number | undefined {
    const { streams, timeline } = this;
    let isOver = true;
    let isStarved = false;
    let dueSeconds = Number.POSITIVE_INFINITY;
    // Here and below, an iterator would cost more than the loop's work until V8 has optimized it.
    for (let i = 0; i < streams.length; i++) {
      const { sink, reader } = streams[i];
      if (sink.isFull) return nowMs + BLOCKED_MS;
      if (!reader?.isOver) isOver = false;
      if (reader && !reader.run && !reader.isOver) isStarved = true;
      dueSeconds = Math.min(dueSeconds, streams[i].dueSeconds(timeline));
    }
    if (nowMs >= this.#reportDueMs) this.#report(nowMs, false);
    if (isOver || isStarved) this.#count();
    if (isOver) return this.#finish(nowMs);
    // The tracks wait for one another, so that a stall does not put them out of step.
    if (isStarved) {
      this.#starvedSinceMs ??= nowMs;
      return this.#reportDueMs;
    }
    const lateMs = nowMs - this.#pacedZeroMs - 1000 * dueSeconds;
    if (this.#starvedSinceMs !== undefined && lateMs > STALL_MS) {
      this.parts.metrics.stalls();
      this.#stalledAtMs = nowMs;
    }
    this.#starvedSinceMs = undefined;
    this.#pacedZeroMs += Math.max(0, lateMs - MAX_LATE_MS);

    const untilSeconds = (nowMs + LEAD_MS - this.#pacedZeroMs) / 1000;
    dueSeconds = Number.POSITIVE_INFINITY;
    for (let i = 0; i < streams.length; i++) {
      this.#uncountedBytes += streams[i].send(timeline, untilSeconds);
      dueSeconds = Math.min(dueSeconds, streams[i].dueSeconds(timeline));
    }
    if (nowMs >= this.#countDueMs) this.#count();
    return this.#nextWakeMs(nowMs, this.#pacedZeroMs + 1000 * dueSeconds);
  }

  /** Every stream's report names the same instant, which is how a player lines the streams up. */
  #report(nowMs: number, bye: boolean): void {
    this.#reportDueMs = nowMs + REPORT_MS;
    for (const stream of this.streams)
      stream.report(`covey@${this.parts.id}`, nowMs, (nowMs - this.#reportedZeroMs) / 1000, bye);
  }

  #flush(): void {
    for (let i = 0; i < this.streams.length; i++) this.streams[i].sink.flush();
  }

  #nextWakeMs(nowMs: number, dueMs: number): number {
    if (!Number.isFinite(dueMs)) return nowMs + TICK_MS;
    const afterMs = Math.max(nowMs + BURST_GAP_MS, Math.min(dueMs - LEAD_MS, this.#reportDueMs));
    const turnMs = this.parts.pacer.turnAfter(afterMs, this.#slot ?? 0);
    // What a burst's limit has held back waits for the next turn too, unless that would make it late.
    return turnMs - dueMs <= TOLERANCE_MS ? turnMs : Math.max(nowMs + BURST_GAP_MS, dueMs);
  }

  #count(): void {
    if (this.#uncountedBytes > 0) this.parts.viewings.sent(this.title, this.#uncountedBytes);
    this.events.onSent?.(this.#uncountedBytes);
    this.#uncountedBytes = 0;
    this.#countDueMs = performance.now() + COUNT_MS;
  }

  #finish(nowMs: number): number | undefined {
    this.#endDueMs ??= nowMs + BYE_DELAY_MS;
    if (nowMs < this.#endDueMs) return this.#endDueMs;
    this.stop();
    this.events.onOver();
    return undefined;
  }
}
