import { failureOf } from "@covey/library";
import type { PacketRun } from "@covey/media";
import { pause } from "@covey/runtime";
import type { Span } from "./runs.ts";
import type { Supply, Ticket } from "./supply/supply.ts";

const PATIENCE_MS = 30_000;
const RETRY_MS = 1000;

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
    private readonly spans: Iterator<Span, void>,
  ) {}

  get isOver(): boolean {
    return !this.run && !this.#isLoading;
  }

  /** The next sample to go out, even if it has yet to come; undefined after the end. */
  get nextSample(): number | undefined {
    if (this.run) return this.run.samples[this.packet];
    return this.#isLoading ? this.#upcoming[0]?.span.first : undefined;
  }

  /** Loads the first run, with nothing competing for the uplink, and only then looks ahead. */
  async open(): Promise<void> {
    const startMs = performance.now() + this.supply.headStartMs;
    this.#lookAhead(this.supply.headStartMs > 0 ? undefined : 1);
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

  #lookAhead(most = Number.POSITIVE_INFINITY): void {
    while (this.#upcoming.length < most && this.supply.wantsMore(this.#upcoming.length)) {
      const span = this.spans.next().value;
      if (!span) return;
      this.#upcoming.push({ span, ticket: this.supply.prepare(span) });
    }
  }

  /** A viewer in mid-film would rather wait out a restart of the origin than lose the session. */
  async #loadPatiently(ticket: Ticket): Promise<PacketRun> {
    const { signal } = this.#closed;
    for (const deadlineMs = performance.now() + PATIENCE_MS; ; ) {
      try {
        return await ticket.run();
      } catch (error) {
        const isGone = failureOf(error) === "replaced" || failureOf(error) === "not-found";
        if (isGone || performance.now() > deadlineMs) throw error;
        await pause(RETRY_MS, signal);
        signal.throwIfAborted();
      }
    }
  }
}
