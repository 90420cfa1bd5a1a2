import { failureOf } from "@covey/library";
import { decodeSeconds, type PacketRun, type Track } from "@covey/media";
import { flatDeadline } from "@covey/policy";
import { pause } from "@covey/runtime";
import type { Pace } from "../read/pace.ts";
import { PATIENCE_MS } from "../read/read-path.ts";
import type { Span } from "./runs.ts";
import type { Supply, Ticket } from "./supply/supply.ts";

const RETRY_MS = 1000;
/** A run is made before its first packet is due, and needs its last sample for that. */
const MAKING_MS = 1000;

/** How a viewer moves through a track. */
export interface Course {
  track: Track;
  spans: Iterator<Span, void>;
  scale: number;
  /** The whole title's, in bytes a second. */
  rate: number;
  reader: number;
}

export interface FeedEvents {
  /** A run has come for a feed that had run dry. */
  onRefilled(): void;
  onFailed(error: unknown): void;
}

/** Supplies one viewer with one track's packets: the current run, the next one loading, and more prepared. */
export class Feed {
  /** Undefined while the feed is dry, and after its end. */
  run: PacketRun | undefined;
  /** The next packet of `run` to send. */
  packet = 0;
  #next: PacketRun | undefined;
  #isLoading = false;
  /** From the span that was last asked for. */
  readonly #upcoming: { span: Span; ticket: Ticket }[] = [];
  readonly #closed = new AbortController();

  constructor(
    private readonly events: FeedEvents,
    private readonly supply: Supply,
    private readonly course: Course,
  ) {}

  get isOver(): boolean {
    return !this.run && !this.#isLoading;
  }

  /** The next sample to go out, even if it has yet to come; undefined after the end. */
  get nextSample(): number | undefined {
    if (this.run) return this.run.samples[this.packet];
    return this.#isLoading ? this.#upcoming[0]?.span.first : undefined;
  }

  /** Resolves when play may begin. */
  async open(): Promise<void> {
    const startMs = performance.now() + this.supply.headStartMs;
    this.#lookAhead();
    if (this.#upcoming.length === 0) return;
    this.#loaded(await this.#upcoming[0].ticket.run());
    if (performance.now() < startMs) await pause(startMs - performance.now());
  }

  /** Moves past packets that have been sent. */
  advance(packets: number): void {
    this.packet += packets;
    if (!this.run || this.packet < this.run.count) return;
    this.run = this.#next;
    this.packet = 0;
    this.#next = undefined;
    if (this.run) this.#loadNext();
  }

  close(): void {
    this.#closed.abort();
    for (const { ticket } of this.#upcoming.splice(0)) ticket.release();
  }

  #loaded(run: PacketRun): void {
    if (this.#closed.signal.aborted) return;
    this.#isLoading = false;
    if (this.run && run.count > 0) {
      this.#next = run;
      return;
    }
    if (run.count > 0) this.run = run;
    this.#loadNext();
    this.events.onRefilled();
  }

  #loadNext(): void {
    // The new holds come first, so that the title is never without one.
    this.#lookAhead();
    if (this.#upcoming.length < 2) return;
    this.#upcoming.shift()?.ticket.release();
    this.#isLoading = true;
    this.#loadPatiently(this.#upcoming[0].ticket).then(
      (run) => this.#loaded(run),
      (error) => this.#closed.signal.aborted || this.events.onFailed(error),
    );
  }

  #lookAhead(): void {
    while (this.supply.wantsMore(this.#upcoming.length)) {
      const span = this.course.spans.next().value;
      if (!span) return;
      this.#upcoming.push({ span, ticket: this.supply.prepare(span, this.#paceOf(span)) });
    }
  }

  /** Counted from the next sample to go out, so that a stall or a pause puts it off. */
  #paceOf(span: Span): Pace {
    const { track, scale, rate, reader } = this.course;
    return (position, nowMs) => {
      const next = this.nextSample ?? this.#upcoming[0]?.span.first ?? span.first;
      const aheadSeconds = (decodeSeconds(track, span.first) - decodeSeconds(track, next)) / scale;
      return { ...flatDeadline("play", nowMs + 1000 * aheadSeconds - MAKING_MS, reader), from: position, rate };
    };
  }

  /** A viewer in mid-film would rather wait out a restart of the origin than lose the session. */
  async #loadPatiently(ticket: Ticket): Promise<PacketRun> {
    const { signal } = this.#closed;
    for (let deadlineMs: number | undefined; ; ) {
      try {
        return await ticket.run();
      } catch (error) {
        // On a slow link, bytes may have been arriving until just now.
        deadlineMs ??= performance.now() + PATIENCE_MS;
        const isGone = failureOf(error) === "replaced" || failureOf(error) === "not-found";
        if (isGone || performance.now() > deadlineMs) throw error;
        await pause(RETRY_MS, signal);
        signal.throwIfAborted();
      }
    }
  }
}
