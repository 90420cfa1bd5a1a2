import { guessedTimeline, presentationSeconds } from "@covey/media";
import { formatRange } from "@covey/rtsp";
import { messageOf, Refusal } from "@covey/runtime";
import type { MediaParts } from "../media-parts.ts";
import { newReader } from "../read/pace.ts";
import type { Stage } from "../store/stage.ts";
import type { Reply } from "./connection.ts";
import { Feed, type FeedEvents } from "./feed.ts";
import { Playout, type PlayoutParts } from "./playout.ts";
import type { Presentation, RtpTrack } from "./presentation.ts";
import { type Offer, Session } from "./session.ts";
import type { Sink } from "./sink.ts";
import { findStart, spansOf } from "./spans.ts";
import { Stream } from "./stream.ts";
import { type Stretch, stretchAsked } from "./stretch.ts";
import { BlockSupply } from "./supply/block-supply.ts";
import { LayeredSupply, type LayeredSupplyParts } from "./supply/layered-supply.ts";
import { StagedSupply } from "./supply/staged-supply.ts";
import type { Supply } from "./supply/supply.ts";

/** The session's clock steps this far past everything sent before a seek. */
const SEEK_GAP_SECONDS = 0.1;
/**
 * Short runs are for bytes that may be slow to come. For a cached title, fewer and longer ones cost less CPU, but each
 * viewer keeps two in memory, which only a few viewers can afford.
 */
const [RUNS_JOINED, FEW_VIEWERS] = [4, 64];

export type StoredParts = MediaParts & LayeredSupplyParts & PlayoutParts & { stage: Stage };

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

/** A session of a title that has an index: what each request does to its streams. */
class StoredSession extends Session {
  readonly streams: Stream[] = [];
  #stretch: Stretch;
  readonly #playout: Playout;
  /** Counts PLAY, PAUSE and close, so that a seek still loading can tell that it has been overtaken. */
  #turn = 0;

  constructor(
    private readonly parts: StoredParts,
    readonly presentation: Presentation,
    offer: Offer,
    host: string,
    private readonly onFailed: () => void,
  ) {
    super(offer, host);
    this.#stretch = { start: 0, end: presentation.durationSeconds, scale: 1 };
    this.#playout = new Playout(parts, presentation.title, this.streams, {
      onOver: () => this.#end(),
      onFailed: (error) => this.#fail(error),
    });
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
    return stream.transport;
  }

  async play(headers: ReadonlyMap<string, string>): Promise<Reply> {
    const { position, state, presentation, streams } = this;
    if (streams.length === 0) throw new Refusal(455, "no track has been set up");
    const hasVideo = streams.some(({ rtpTrack }) => rtpTrack.track.kind === "video");
    const wanted = stretchAsked(headers, { ...presentation, position, state, hasVideo });
    const { start, end, scale } = wanted ? await this.#seek(wanted) : position;
    const info = streams.map(
      (stream) => `url=${stream.url};seq=${stream.sequence};rtptime=${stream.rtpTime(this.#playout.timeline(start))}`,
    );
    // GStreamer stops by its own clock at an end that is named, and so loses the last frames after any stall.
    const isLeftOpen = this.#endsWithBye && headers.get("user-agent")?.startsWith("GStreamer");
    return {
      headers: {
        Range: formatRange(start, isLeftOpen ? undefined : end),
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
    const next = this.streams.flatMap(({ feed }) => feed?.nextSeconds(presentationSeconds) ?? []);
    if (next.length === 0) return this.#stretch;
    const within = Math.min(Math.max(start, end), Math.max(Math.min(start, end), Math.min(...next)));
    return { start: within, end, scale };
  }

  /** Stops, and gets ready to play from the key frame at or before `start`. Resolves when its packets are at hand. */
  async #seek(stretch: Stretch): Promise<Stretch> {
    const wasPlaying = this.state === "playing";
    this.pause();
    const turn = this.#turn;
    const checkTurn = (): void => {
      if (turn !== this.#turn) throw new Error("a later request overtook this one");
    };
    let feeds: Feed[] = [];
    let start: number;
    try {
      const tracks = this.streams.map((stream) => stream.rtpTrack.track);
      const found = await findStart(this.presentation.index, tracks, stretch.start);
      checkTurn();
      [start, feeds] = [found.seconds, this.#feedsFor(stretch, found.samples)];
      await Promise.all(feeds.map((feed) => feed.open()));
      checkTurn();
    } catch (error) {
      for (const feed of feeds) feed.close();
      // A request that fails changes nothing.
      if (wasPlaying && turn === this.#turn) this.#resume();
      throw error;
    }
    for (const [i, stream] of this.streams.entries()) {
      stream.feed?.close();
      stream.feed = feeds[i];
    }
    const clock =
      this.state === "ready" ? 0 : Math.max(...this.streams.map((stream) => stream.latestSeconds)) + SEEK_GAP_SECONDS;
    this.#playout.timeline = (seconds) => clock + (seconds - start) / stretch.scale;
    this.#stretch = { ...stretch, start };
    this.state = "paused";
    return this.#stretch;
  }

  #feedsFor(stretch: Stretch, firstSamples: readonly number[]): Feed[] {
    const { title, index, durationSeconds } = this.presentation;
    const isCached = this.parts.cache.coverage(title) === "all";
    const runsJoined = isCached && this.parts.viewings.viewers.rtsp <= FEW_VIEWERS ? RUNS_JOINED : 1;
    const { rate } = guessedTimeline(title.sizeBytes, durationSeconds);
    const course = { scale: stretch.scale, rate: rate * Math.abs(stretch.scale), reader: newReader() };
    return this.streams.map(
      ({ rtpTrack }, i) =>
        new Feed(this.#feedEvents(), this.#supplyFor(rtpTrack, stretch, isCached), {
          ...course,
          spans: spansOf(index, rtpTrack.track, firstSamples[i], stretch, runsJoined),
        }),
    );
  }

  #resume(): void {
    if (this.state !== "paused") return;
    this.state = "playing";
    this.#playout.start(this.position.start);
  }

  pause(): void {
    this.#turn++;
    this.#playout.stop();
    if (this.state === "playing") this.state = "paused";
  }

  close(bye: boolean): void {
    const wasUnderWay = this.state === "playing" || this.state === "paused";
    this.pause();
    if (bye && wasUnderWay) this.#playout.signOff(true);
    this.state = "closed";
    for (const { feed, sink } of this.streams) {
      feed?.close();
      sink.close();
    }
  }

  /** BYE is for the film's end alone: after any other stretch the viewer may well ask for more. */
  get #endsWithBye(): boolean {
    return this.#stretch.end >= this.presentation.durationSeconds;
  }

  #end(): void {
    this.#playout.signOff(this.#endsWithBye);
    this.state = "ended";
    for (const { feed } of this.streams) feed?.close();
  }

  #supplyFor(track: RtpTrack, { scale }: Stretch, isCached: boolean): Supply {
    const { parts, presentation } = this;
    const { title } = presentation;
    if (scale === 1 && !isCached) {
      const pull = parts.stage.pullOf(title);
      if (pull) return new StagedSupply(parts, title, { ...pull, stream: `${this.id} ${this.#turn}` });
      if (parts.origin.feed) return new LayeredSupply(parts, presentation, track);
    }
    return new BlockSupply(parts, title, isCached);
  }

  #feedEvents(): FeedEvents {
    return { onRefilled: () => this.#playout.refilled(), onFailed: (error) => this.#fail(error) };
  }

  #fail(error: unknown): void {
    this.parts.log.warn({ path: this.presentation.title.path, cause: messageOf(error) }, "ended an RTSP session");
    this.onFailed();
  }
}
