import { guessedTimeline } from "@covey/media";
import { Refusal } from "@covey/net";
import { formatRange } from "@covey/rtsp";
import { type Log, messageOf } from "@covey/runtime";
import { newReader } from "../../sources/pace.ts";
import type { Cache } from "../../store/cache.ts";
import type { StagedTitles } from "../../store/staged-titles.ts";
import type { Reply } from "../session/connection.ts";
import { type Offer, Session } from "../session/session.ts";
import type { Sink } from "../session/sink.ts";
import { BlockSupply } from "./block-supply.ts";
import { LayeredSupply, type LayeredSupplyParts } from "./layered-supply.ts";
import { type PlayRange, playRangeAsked } from "./play-range.ts";
import { Playout, type PlayoutParts } from "./playout.ts";
import type { Presentation, RtpTrack } from "./presentation.ts";
import { findStart, spansOf } from "./spans.ts";
import { StagedSupply } from "./staged-supply.ts";
import { Stream } from "./stream.ts";
import type { Supply } from "./supply.ts";
import { type ReaderEvents, TrackReader } from "./track-reader.ts";

/** The session's clock steps this far past everything sent before a seek. */
const SEEK_GAP_SECONDS = 0.1;
/**
 * Short runs are for bytes that may be slow to come. For a cached title, fewer and longer ones cost less CPU, but each
 * viewer keeps two in memory, which only a few viewers can afford.
 */
const [RUNS_JOINED, FEW_VIEWERS] = [4, 64];

export interface StoredParts extends LayeredSupplyParts, PlayoutParts {
  cache: Pick<Cache, "coverage" | "has">;
  staged: StagedTitles;
  log: Log;
}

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
  #playRange: PlayRange;
  readonly #playout: Playout;
  readonly #leave: () => void;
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
    this.#leave = parts.runs.addViewer(presentation.title);
    this.#playRange = { start: 0, end: presentation.durationSeconds, scale: 1 };
    this.#playout = new Playout(parts, presentation.title, this.streams, {
      onOver: () => this.#end(),
      onFailed: (error) => this.#fail(error),
      onSent: (bytes) => {
        this.sentBytes += bytes;
      },
    });
  }

  get trackCount(): number {
    return this.streams.length;
  }

  override isStalled(nowMs: number): boolean {
    return this.#playout.isStalled(nowMs);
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
    const wanted = playRangeAsked(headers, { ...presentation, position, state, hasVideo });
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
  get position(): PlayRange {
    const { start, end, scale } = this.#playRange;
    if (this.state === "ended" || (this.state !== "ready" && this.streams.every(({ reader }) => reader?.isOver)))
      return { start: end, end, scale };
    const next = this.streams.flatMap(({ reader }) => reader?.nextPresentationSeconds ?? []);
    if (next.length === 0) return this.#playRange;
    const within = Math.min(Math.max(start, end), Math.max(Math.min(start, end), Math.min(...next)));
    return { start: within, end, scale };
  }

  /** Stops, and gets ready to play from the key frame at or before `start`. Resolves when its packets are at hand. */
  async #seek(playRange: PlayRange): Promise<PlayRange> {
    const wasPlaying = this.state === "playing";
    this.pause();
    const turn = this.#turn;
    const checkTurn = (): void => {
      if (turn !== this.#turn) throw new Error("a later request overtook this one");
    };
    let readers: TrackReader[] = [];
    let start: number;
    try {
      const tracks = this.streams.map((stream) => stream.rtpTrack.track);
      const found = await findStart(this.presentation.index, tracks, playRange.start);
      checkTurn();
      [start, readers] = [found.seconds, this.#readersFor(playRange, found.samples)];
      await Promise.all(readers.map((reader) => reader.open()));
      checkTurn();
    } catch (error) {
      for (const reader of readers) reader.close();
      // A request that fails changes nothing.
      if (wasPlaying && turn === this.#turn) this.#resume();
      throw error;
    }
    for (const [i, stream] of this.streams.entries()) {
      stream.reader?.close();
      stream.reader = readers[i];
    }
    const clock =
      this.state === "ready" ? 0 : Math.max(...this.streams.map((stream) => stream.latestSeconds)) + SEEK_GAP_SECONDS;
    this.#playout.timeline = (seconds) => clock + (seconds - start) / playRange.scale;
    this.#playRange = { ...playRange, start };
    this.state = "paused";
    return this.#playRange;
  }

  #readersFor(playRange: PlayRange, firstSamples: readonly number[]): TrackReader[] {
    const { title, index, durationSeconds } = this.presentation;
    const isCached = this.parts.cache.coverage(title) === "all";
    const runsJoined = isCached && this.parts.viewings.viewers.rtsp <= FEW_VIEWERS ? RUNS_JOINED : 1;
    const { rate } = guessedTimeline(title.sizeBytes, durationSeconds);
    const course = { scale: playRange.scale, rate: rate * Math.abs(playRange.scale), reader: newReader() };
    return this.streams.map(
      ({ rtpTrack }, i) =>
        new TrackReader(this.#readerEvents(), this.#supplyFor(rtpTrack, playRange, isCached), {
          ...course,
          spans: spansOf(index, rtpTrack.track, firstSamples[i], playRange, runsJoined),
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
    this.#leave();
    for (const { reader, sink } of this.streams) {
      reader?.close();
      sink.close();
    }
  }

  /** BYE is for the film's end alone: after any other play range the viewer may well ask for more. */
  get #endsWithBye(): boolean {
    return this.#playRange.end >= this.presentation.durationSeconds;
  }

  #end(): void {
    this.#playout.signOff(this.#endsWithBye);
    this.state = "ended";
    for (const { reader } of this.streams) reader?.close();
  }

  #supplyFor(track: RtpTrack, { scale }: PlayRange, isCached: boolean): Supply {
    const { parts, presentation } = this;
    const { title } = presentation;
    if (scale === 1 && !isCached) {
      const pull = parts.staged.pullOf(title);
      if (pull) return new StagedSupply(parts, title, { ...pull, stream: `${this.id} ${this.#turn}` });
      if (parts.origin.feed) return new LayeredSupply(parts, presentation, track);
    }
    return new BlockSupply(parts, title, isCached);
  }

  #readerEvents(): ReaderEvents {
    return { onRefilled: () => this.#playout.refilled(), onFailed: (error) => this.#fail(error) };
  }

  #fail(error: unknown): void {
    this.parts.log.warn({ path: this.presentation.title.path, cause: messageOf(error) }, "ended an RTSP session");
    this.onFailed();
  }
}
