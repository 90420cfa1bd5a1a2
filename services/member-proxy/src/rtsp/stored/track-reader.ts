import { failureOf } from "@covey/library";
import { decodeSeconds, presentationSeconds } from "@covey/media";
import { flatDeadline } from "@covey/policy";
import { pause } from "@covey/runtime";
import { PATIENCE_MS } from "../../read/read-path.ts";
import type { Pace } from "../../sources/pace.ts";
import type { Span, Spans } from "./spans.ts";
import type { Supply, Ticket } from "./supply.ts";
import { type TimedRun, timedRun } from "./timed-run.ts";

const RETRY_MS = 1000;
/** A run is made before its first packet is due, and needs its last sample for that. */
const MAKING_MS = 1000;

/** How a viewer moves through a track. */
export interface Course {
  spans: Spans;
  scale: number;
  /** The whole title's, in bytes a second. */
  rate: number;
  reader: number;
}

export interface ReaderEvents {
  /** A run has come for a reader that had run dry. */
  onRefilled(): void;
  onFailed(error: unknown): void;
}

/** Supplies one viewer with one track's packets: the current run, the next one loading, and more prepared. */
export class TrackReader {
  /** Undefined while the reader is dry, and after its end. */
  run: TimedRun | undefined;
  /** The next packet of `run` to send. */
  packet = 0;
  #next: TimedRun | undefined;
  #isLoading = false;
  /** Set while the spans wait for a page of the index. */
  #paging: Promise<void> | undefined;
  /** From the span that was last asked for. */
  readonly #upcoming: { span: Span; ticket: Ticket }[] = [];
  readonly #closed = new AbortController();

  constructor(
    private readonly events: ReaderEvents,
    private readonly supply: Supply,
    private readonly course: Course,
  ) {}

  get isOver(): boolean {
    return !this.run && !this.#isLoading;
  }

  /** Of the next sample to go out, even if it has yet to come; undefined after the end. */
  get nextDecodeSeconds(): number | undefined {
    return this.run ? this.run.decodeTimes[this.packet] : this.#awaitedSeconds(decodeSeconds);
  }

  get nextPresentationSeconds(): number | undefined {
    return this.run ? this.run.presentationTimes[this.packet] : this.#awaitedSeconds(presentationSeconds);
  }

  #awaitedSeconds(timeOf: typeof decodeSeconds): number | undefined {
    const span = this.#isLoading ? this.#upcoming[0]?.span : undefined;
    return span && timeOf(span.page, span.first);
  }

  /** Resolves when play may begin. */
  async open(): Promise<void> {
    const startMs = performance.now() + this.supply.headStartMs;
    await this.#lookAheadFor(1);
    if (this.#upcoming.length === 0) return;
    const [{ span, ticket }] = this.#upcoming;
    this.#loaded(timedRun(await ticket.run(), span.page));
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

  #loaded(run: TimedRun): void {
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
    this.#isLoading = this.#upcoming.length >= 2 || this.#paging !== undefined;
    if (this.#isLoading) this.#load().catch((error) => this.#closed.signal.aborted || this.events.onFailed(error));
  }

  async #load(): Promise<void> {
    if (this.#upcoming.length < 2) await this.#patiently(() => this.#lookAheadFor(2));
    if (this.#upcoming.length < 2) {
      this.#isLoading = false;
      if (!this.#closed.signal.aborted) this.events.onRefilled();
      return;
    }
    this.#upcoming.shift()?.ticket.release();
    const [{ span, ticket }] = this.#upcoming;
    this.#loaded(timedRun(await this.#patiently(() => ticket.run()), span.page));
  }

  #lookAhead(): void {
    while (!this.#paging && !this.#closed.signal.aborted && this.supply.wantsMore(this.#upcoming.length)) {
      const next = this.course.spans.next().value;
      if (!next) return;
      if (typeof next === "function") this.#waitFor(next());
      else this.#upcoming.push({ span: next, ticket: this.supply.prepare(next, this.#paceOf(next)) });
    }
  }

  #waitFor(page: Promise<void>): void {
    this.#paging = page
      .finally(() => {
        this.#paging = undefined;
      })
      .then(() => this.#lookAhead());
    // A failure matters only once the spans have run out. Until then, the next run's turn tries again.
    this.#paging.catch(() => {});
  }

  /** Resolves when so many spans are prepared, or all that there are. */
  async #lookAheadFor(count: number): Promise<void> {
    this.#lookAhead();
    while (this.#paging && this.#upcoming.length < count) await this.#paging;
  }

  /** Counted from the next sample to go out, so that a stall or a pause puts it off. */
  #paceOf(span: Span): Pace {
    const { scale, rate, reader } = this.course;
    return (position, nowMs) => {
      const { page, first } = this.#upcoming[0]?.span ?? span;
      const nextSeconds = this.nextDecodeSeconds ?? decodeSeconds(page, first);
      const aheadSeconds = (decodeSeconds(span.page, span.first) - nextSeconds) / scale;
      return { ...flatDeadline("play", nowMs + 1000 * aheadSeconds - MAKING_MS, reader), from: position, rate };
    };
  }

  /** A viewer in mid-film would rather wait out a restart of the origin than lose the session. */
  async #patiently<T>(load: () => Promise<T>): Promise<T> {
    const { signal } = this.#closed;
    for (let deadlineMs: number | undefined; ; ) {
      try {
        return await load();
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
