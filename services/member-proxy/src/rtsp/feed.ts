import { failureOf } from "@covey/library";
import type { PacketRun } from "@covey/media";
import type { Title } from "@covey/proto";
import { pause } from "@covey/runtime";
import type { ReadPath } from "../read/read-path.ts";
import type { Viewings } from "../viewings.ts";
import type { RtpTrack } from "./presentation.ts";
import type { Runs, Span } from "./runs.ts";

/** About eight seconds at first. */
const READ_AHEAD_SPANS = 16;
/** A viewer who stays is likely to stay longer, so the lead grows by a span for each one played, to a minute. */
const MAX_READ_AHEAD_SPANS = 120;
const RETRIES = 30;
const RETRY_MS = 1000;

export interface FeedParts {
  runs: Runs;
  readPath: ReadPath;
  viewings: Pick<Viewings, "reach">;
  /** A run has come for a feed that had run dry. */
  onRefilled(): void;
  onFailed(error: unknown): void;
}

/** Supplies one viewer with one track's packets: the current run, the next one loading, and blocks read ahead. */
export class Feed {
  /** Undefined while the feed is dry, and after its end. */
  run: PacketRun | undefined;
  /** The next packet of `run` to send. */
  packet = 0;
  #next: PacketRun | undefined;
  #isLoading = false;
  readonly #upcoming: { span: Span; blocks: Map<number, number>; release(): void }[] = [];
  #lead = READ_AHEAD_SPANS;
  readonly #closed = new AbortController();

  constructor(
    private readonly parts: FeedParts,
    private readonly title: Title,
    private readonly track: RtpTrack,
    private readonly spans: Iterator<Span, void>,
  ) {}

  get isOver(): boolean {
    return !this.run && !this.#isLoading;
  }

  /** Loads the first run, with nothing competing for the uplink, and only then looks ahead. */
  async open(): Promise<void> {
    this.#lookAhead(1);
    if (this.#upcoming.length === 0) return;
    const run = await this.parts.runs.get(this.title, this.track, this.#reachNext());
    this.#loaded(run);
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
    for (const { release } of this.#upcoming.splice(0)) release();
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
    this.parts.onRefilled();
  }

  #loadNext(): void {
    // The new holds come first, so that the title is never without one.
    this.#lookAhead(Math.min(MAX_READ_AHEAD_SPANS, this.#lead++));
    if (this.#upcoming.length < 2) return;
    this.#upcoming.shift()?.release();
    this.#isLoading = true;
    this.#loadPatiently(this.#reachNext()).then(
      (run) => this.#loaded(run),
      (error) => this.#closed.signal.aborted || this.parts.onFailed(error),
    );
  }

  #reachNext(): Span {
    const [{ span, blocks }] = this.#upcoming;
    for (const [block, bytes] of blocks) this.parts.viewings.reach(this.title, block, bytes);
    return span;
  }

  #lookAhead(spans: number): void {
    const { runs, readPath } = this.parts;
    while (this.#upcoming.length < spans) {
      const span = this.spans.next().value;
      if (!span) return;
      const blocks = runs.blocksOf(this.track.track, span);
      this.#upcoming.push({ span, blocks, release: readPath.readAhead(this.title, [...blocks.keys()]) });
    }
  }

  /** A viewer in mid-film would rather wait out a restart of the origin than lose the session. */
  async #loadPatiently(span: Span): Promise<PacketRun> {
    const { signal } = this.#closed;
    for (let retries = RETRIES; ; retries--) {
      try {
        return await this.parts.runs.get(this.title, this.track, span);
      } catch (error) {
        if (retries === 0 || failureOf(error) === "replaced" || failureOf(error) === "not-found") throw error;
        await pause(RETRY_MS, signal);
        signal.throwIfAborted();
      }
    }
  }
}
