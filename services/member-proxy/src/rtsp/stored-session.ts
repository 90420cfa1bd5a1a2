import { presentationSeconds } from "@covey/media";
import { formatRange } from "@covey/rtsp";
import { messageOf, Refusal } from "@covey/runtime";
import type { MediaParts } from "../media-parts.ts";
import type { Stage } from "../store/stage.ts";
import type { Reply } from "./connection.ts";
import { Feed, type FeedEvents } from "./feed.ts";
import { EARLY_MS, type Paced, type Pacer, TICK_MS } from "./pacer.ts";
import { findStart, type Presentation, type RtpTrack } from "./presentation.ts";
import { type Offer, Session, transportOf } from "./session.ts";
import type { Sink } from "./sink.ts";
import { Stream, type Timeline } from "./stream.ts";
import { type Stretch, spansOf, stretchAsked } from "./stretch.ts";
import { BlockSupply } from "./supply/block-supply.ts";
import { LayeredSupply, type LayeredSupplyParts } from "./supply/layered-supply.ts";
import { StagedSupply } from "./supply/staged-supply.ts";
import type { Supply } from "./supply/supply.ts";

const REPORT_MS = 5000;
/** RTCP travels apart from RTP, and a player that sees BYE first drops the packets that it has not read yet. */
const BYE_DELAY_MS = 500;
/** After a longer stall the film goes on from where it stopped, since catching up would flood the viewer. */
const MAX_LATE_MS = 1000;
const COUNT_MS = 1000;
const STALL_MS = 100;
const BLOCKED_MS = 50;
/** The session's clock steps this far past everything sent before a seek. */
const SEEK_GAP_SECONDS = 0.1;

export type StoredParts = MediaParts & LayeredSupplyParts & { pacer: Pacer; stage: Stage };

export function storedOffer(parts: StoredParts, presentation: Presentation): Offer {
  const offer: Offer = {
    path: presentation.title.path,
    sdp: presentation.sdp,
    trackIds: presentation.tracks.map(({ track }) => track.id),
    hasMulticast: false,
    createSession: (host, onFailed) => new StoredSession(parts, presentation, offer, host, onFailed),
  };
  return offer;
}

/** A session of a title that has an index: its streams, and the clock that keeps them in step. */
class StoredSession extends Session implements Paced {
  readonly streams: Stream[] = [];
  #stretch: Stretch;
  #timeline: Timeline = (seconds) => seconds;
  /** Counts PLAY, PAUSE and close, so that a seek still loading can tell that it has been overtaken. */
  #turn = 0;
  /** When the session's clock read 0: as sender reports tell it, and as packets are paced, which a stall delays. */
  #reportedZeroMs = 0;
  #pacedZeroMs = 0;
  #lane = 0;
  /** Sent, and not yet counted. Counting at every turn would cost as much as the sending. */
  #uncountedBytes = 0;
  #countDueMs = 0;
  #wasStarved = false;
  #reportDueMs = 0;
  #byeDueMs: number | undefined;

  constructor(
    private readonly parts: StoredParts,
    readonly presentation: Presentation,
    offer: Offer,
    host: string,
    private readonly onFailed: () => void,
  ) {
    super(offer, host);
    this.#stretch = { start: 0, end: presentation.durationSeconds, scale: 1 };
  }

  get trackCount(): number {
    return this.streams.length;
  }

  setUp(trackId: number, url: string, openSink: () => Sink): string {
    const rtpTrack = this.presentation.tracks[this.offer.trackIds.indexOf(trackId)];
    const repeated = this.streams.findIndex((stream) => stream.rtpTrack === rtpTrack);
    if (repeated >= 0) this.streams.splice(repeated, 1)[0].sink.close();
    const stream = new Stream(rtpTrack, url, openSink());
    this.streams.push(stream);
    return transportOf(stream);
  }

  async play(headers: ReadonlyMap<string, string>): Promise<Reply> {
    const { position, state, presentation, streams } = this;
    if (streams.length === 0) throw new Refusal(455, "no track has been set up");
    const hasVideo = streams.some(({ rtpTrack }) => rtpTrack.track.kind === "video");
    const wanted = stretchAsked(headers, { ...presentation, position, state, hasVideo });
    const { start, end, scale } = wanted ? await this.#seek(wanted) : position;
    const info = streams.map(
      (stream) => `url=${stream.url};seq=${stream.sequence};rtptime=${stream.rtpTime(this.#timeline(start))}`,
    );
    return {
      headers: {
        Range: formatRange(start, end),
        Scale: headers.has("scale") ? `${scale}` : undefined,
        "RTP-Info": info.join(","),
      },
      afterwards: () => this.#resume(),
    };
  }

  /** Where play would go on from now. */
  get position(): Stretch {
    const { start, end, scale } = this.#stretch;
    if (this.state === "ended" || (this.state !== "ready" && this.streams.every(({ feed }) => feed?.isOver)))
      return { start: end, end, scale };
    const next = this.streams.flatMap(({ nextSample, rtpTrack }) =>
      nextSample === undefined ? [] : presentationSeconds(rtpTrack.track, nextSample),
    );
    if (next.length === 0) return this.#stretch;
    const within = Math.min(Math.max(start, end), Math.max(Math.min(start, end), Math.min(...next)));
    return { start: within, end, scale };
  }

  /** Stops, and gets ready to play from the key frame at or before `start`. Resolves when its packets are at hand. */
  async #seek(stretch: Stretch): Promise<Stretch> {
    this.pause();
    const turn = this.#turn;
    const { durationSeconds } = this.presentation;
    const found = findStart(
      this.streams.map((stream) => stream.rtpTrack.track),
      stretch.start,
    );
    const isCached = this.parts.cache.coverage(this.presentation.title) === "all";
    const feeds = this.streams.map(
      ({ rtpTrack }, i) =>
        new Feed(
          this.#feedEvents(),
          this.#supplyFor(rtpTrack, stretch, isCached),
          spansOf(rtpTrack, found.samples[i], stretch, durationSeconds, isCached),
        ),
    );
    try {
      await Promise.all(feeds.map((feed) => feed.open()));
      if (turn !== this.#turn) throw new Error("a later request overtook this one");
    } catch (error) {
      for (const feed of feeds) feed.close();
      throw error;
    }
    for (const [i, stream] of this.streams.entries()) {
      stream.feed?.close();
      stream.feed = feeds[i];
    }
    const clock =
      this.state === "ready" ? 0 : Math.max(...this.streams.map((stream) => stream.latestSeconds)) + SEEK_GAP_SECONDS;
    this.#timeline = (seconds) => clock + (seconds - found.seconds) / stretch.scale;
    this.#stretch = { ...stretch, start: found.seconds };
    this.#byeDueMs = undefined;
    this.state = "paused";
    return this.#stretch;
  }

  /** Sends the first packets at once, and leaves the rest to the pacer. */
  #resume(): void {
    if (this.state !== "paused") return;
    this.state = "playing";
    const nowMs = performance.now();
    const startSeconds = this.#timeline(this.position.start);
    this.#reportedZeroMs = nowMs - 1000 * startSeconds;
    // Frames decoded ahead of the start may leave a little late, so that what follows is not held up for them.
    this.#pacedZeroMs = nowMs - 1000 * Math.min(startSeconds, this.#dueSeconds() + MAX_LATE_MS / 2000);
    this.#reportDueMs = nowMs;
    this.#lane = this.parts.pacer.chooseLane();
    this.parts.pacer.wakeAt(this, this.wake(nowMs));
  }

  pause(): void {
    this.#turn++;
    this.#count();
    this.parts.pacer.wakeAt(this, undefined);
    if (this.state === "playing") this.state = "paused";
  }

  wake(nowMs: number): number | undefined {
    const { streams } = this;
    let isOver = true;
    let isStarved = false;
    for (const { sink, feed } of streams) {
      if (sink.isFull) return nowMs + BLOCKED_MS;
      isOver &&= feed?.isOver === true;
      isStarved ||= feed !== undefined && !feed.run && !feed.isOver;
    }
    if (nowMs >= this.#reportDueMs) this.#report(nowMs, false);
    if (isOver) return this.#finish(nowMs);
    // The tracks wait for one another, so that a stall does not put them out of step.
    if (isStarved) {
      this.#wasStarved = true;
      return this.#reportDueMs;
    }
    const lateMs = nowMs - this.#pacedZeroMs - 1000 * this.#dueSeconds();
    if (this.#wasStarved && lateMs > STALL_MS) this.parts.metrics.stalls();
    this.#wasStarved = false;
    this.#pacedZeroMs += Math.max(0, lateMs - MAX_LATE_MS);

    for (const stream of streams)
      this.#uncountedBytes += stream.send(this.#timeline, (nowMs + EARLY_MS - this.#pacedZeroMs) / 1000);
    for (const { sink } of streams) sink.flush();
    const mayLeaveMs = this.#pacedZeroMs + 1000 * this.#dueSeconds() - EARLY_MS;
    if (nowMs >= this.#countDueMs || !Number.isFinite(mayLeaveMs)) this.#count();
    // What a burst's limit has held back goes at the next tick.
    if (mayLeaveMs <= nowMs || !Number.isFinite(mayLeaveMs)) return nowMs + TICK_MS;
    return this.parts.pacer.turnAfter(Math.min(mayLeaveMs, this.#reportDueMs), this.#lane);
  }

  close(bye: boolean): void {
    const wasUnderWay = this.state === "playing" || this.state === "paused";
    this.pause();
    if (bye && wasUnderWay) this.#report(performance.now(), true);
    this.state = "closed";
    for (const { feed, sink } of this.streams) {
      feed?.close();
      sink.close();
    }
  }

  #dueSeconds(): number {
    let seconds = Number.POSITIVE_INFINITY;
    for (const stream of this.streams) seconds = Math.min(seconds, stream.dueSeconds(this.#timeline));
    return seconds;
  }

  #count(): void {
    if (this.#uncountedBytes > 0) this.parts.viewings.sent(this.presentation.title, this.#uncountedBytes);
    this.#uncountedBytes = 0;
    this.#countDueMs = performance.now() + COUNT_MS;
  }

  #finish(nowMs: number): number | undefined {
    this.#byeDueMs ??= nowMs + BYE_DELAY_MS;
    if (nowMs < this.#byeDueMs) return this.#byeDueMs;
    const isFilmOver = this.#stretch.end >= this.presentation.durationSeconds;
    this.#report(nowMs, isFilmOver);
    this.state = "ended";
    for (const { feed } of this.streams) feed?.close();
    return undefined;
  }

  /** Every stream's report names the same instant, which is how a player lines the streams up. */
  #report(nowMs: number, bye: boolean): void {
    this.#reportDueMs = nowMs + REPORT_MS;
    const sessionSeconds = (nowMs - this.#reportedZeroMs) / 1000;
    for (const stream of this.streams)
      stream.report(`covey@${this.parts.id}`, performance.timeOrigin + nowMs, sessionSeconds, bye);
  }

  #supplyFor(track: RtpTrack, { scale }: Stretch, isCached: boolean): Supply {
    const { parts, presentation } = this;
    const { title } = presentation;
    if (scale === 1 && !isCached) {
      const pace = parts.stage.paceOf(title);
      if (pace) return new StagedSupply(parts, title, track, { ...pace, stream: `${this.id} ${this.#turn}` });
      if (parts.origin.feed) return new LayeredSupply(parts, presentation, track);
    }
    return new BlockSupply(parts, title, track, isCached);
  }

  #feedEvents(): FeedEvents {
    const { pacer, log } = this.parts;
    return {
      onRefilled: () => this.state === "playing" && pacer.wakeAt(this, 0),
      onFailed: (error) => {
        log.warn({ path: this.presentation.title.path, cause: messageOf(error) }, "ended an RTSP session");
        this.onFailed();
      },
    };
  }
}
