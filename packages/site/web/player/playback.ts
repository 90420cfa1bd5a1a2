import type Hls from "hls.js";
import type { TitleView } from "../../src/api.ts";
import { encodePath, SIGNATURE, withQuery } from "../addresses.ts";
import { recall } from "../memory.ts";
import { Problem } from "../problems.ts";
import { ask } from "../requests.ts";
import { missingCodec, missingHalf, type Way, waysFor } from "./choose-source.ts";
import { Members } from "./members.ts";

/** A film that stands still for this long has its member and the uplink looked at. */
const STALL_MS = 3000;
const ANSWER_MS = 10_000;
/** Without any progress between them. */
const MAX_RESTARTS = 3;
/** By default a small film is fetched ten minutes ahead, over the uplink, for a viewer who may leave. */
const MAX_BUFFER_SECONDS = 60;
/** The page gives the video its subtitles, whichever way it plays. */
const NO_SUBTITLES = {
  subtitleTrackController: undefined,
  subtitleStreamController: undefined,
  timelineController: undefined,
};

type Symptom = "stall" | "format" | "failed" | "busy";

interface PlaybackOptions {
  title: TitleView;
  titleQuery: string;
  startSeconds: number;
  /** The viewer would rather have picture or sound alone than nothing. */
  acceptsHalf: boolean;
  onProblem(problem: Problem): void;
  /** The qualities or the audio tracks have changed. */
  onChange(): void;
}

/** Keeps a title playing in a video element: by the way that this browser can, from whichever member is alive. */
export class Playback {
  hls: Hls | undefined;
  readonly members: Members;
  readonly #ways: Way[];
  readonly #over = new AbortController();
  #seconds: number;
  #wantsToPlay = true;
  #restarts = 0;
  #symptom: Symptom | undefined;

  constructor(
    private readonly video: HTMLVideoElement,
    private readonly options: PlaybackOptions,
  ) {
    const { title, startSeconds } = options;
    this.members = new Members(title.members);
    this.#ways = waysFor(title);
    this.#seconds = startSeconds < (title.durationSeconds ?? Number.POSITIVE_INFINITY) ? startSeconds : 0;
    this.#watch();
    if (!title.isOriginUp && title.heldPercent === 0) this.#fail(new Problem("notHere"));
    else if (title.isOverQuota && title.heldPercent === 0) this.#fail(new Problem("overQuota"));
    else if (this.#ways.length === 0) this.#fail(new Problem("needsPlayer"));
    else void this.#start();
  }

  get seconds(): number {
    return this.#seconds;
  }

  stop(): void {
    this.#over.abort();
    this.#unload();
  }

  async #start(): Promise<void> {
    const { video, members } = this;
    const { title, titleQuery, acceptsHalf } = this.options;
    const [way] = this.#ways;
    const problem = way === "file" && !acceptsHalf && missingCodec(title);
    if (problem) return this.#fail(problem);
    this.#unload();
    // A video element hides where a redirect has led, so only hls.js may be sent elsewhere.
    const mayMove = way === "hls" && members.isDirect && this.#restarts === 0;
    const url = withQuery(
      members.current + SIGNATURE + (way === "file" ? title.file : title.hls),
      titleQuery,
      !mayMove && "via=",
    );
    if (way === "hls") await this.#startHls(url).catch(() => this.#recover("format"));
    else video.src = `${url}#t=${this.#seconds}`;
    // A browser that wants a click first shows the play button.
    if (this.#wantsToPlay && !this.#over.signal.aborted) video.play().catch(() => {});
  }

  async #startHls(url: string): Promise<void> {
    const { default: Hls } = await import("hls.js");
    if (this.#over.signal.aborted) return;
    const { title, onChange } = this.options;
    const lang = recall("audio");
    const hls = new Hls({
      startPosition: this.#seconds || -1,
      maxMaxBufferLength: MAX_BUFFER_SECONDS,
      audioPreference: lang ? { lang } : undefined,
      // Every member has the same URLs, so a segment's retry can go to another while the buffer plays on.
      xhrSetup: (request, wanted) => request.open("GET", this.members.moved(wanted), true),
      ...(!title.isTree && NO_SUBTITLES),
    });
    this.hls = hls;
    hls.on(Hls.Events.MANIFEST_LOADED, (_, loaded) => this.members.follow(loaded.url));
    hls.on(Hls.Events.MANIFEST_PARSED, onChange);
    hls.on(Hls.Events.AUDIO_TRACKS_UPDATED, onChange);
    hls.on(Hls.Events.AUDIO_TRACK_SWITCHED, onChange);
    hls.on(Hls.Events.ERROR, (_, { type, fatal, response }) => {
      const isNetwork = type === Hls.ErrorTypes.NETWORK_ERROR && response?.code !== 415;
      if (fatal) void this.#recover(isNetwork ? (response?.code === 503 ? "busy" : "failed") : "format");
      else if (isNetwork) void this.members.check();
    });
    hls.loadSource(url);
    hls.attachMedia(this.video);
  }

  #watch(): void {
    const { video, options } = this;
    const on = (event: string, listener: () => void) =>
      video.addEventListener(event, listener, { signal: this.#over.signal });
    on("play", () => {
      this.#wantsToPlay = true;
    });
    on("pause", () => {
      if (video.readyState > 0 && !video.error) this.#wantsToPlay = false;
    });
    on("error", () => void this.#recover(video.error?.code === MediaError.MEDIA_ERR_NETWORK ? "failed" : "format"));
    for (const event of ["timeupdate", "seeking"])
      on(event, () => {
        if (video.readyState === 0) return;
        this.#seconds = video.currentTime;
        if (video.played.length === 0 || video.played.end(0) - video.played.start(0) < 1) return;
        this.#restarts = 0;
        const problem = this.#ways[0] === "file" && !options.acceptsHalf && missingHalf(options.title, video);
        if (problem) this.#fail(problem);
      });
    let stalledAt: number | undefined;
    const timer = setInterval(() => {
      const isStalled = this.#wantsToPlay && !video.paused && video.readyState < video.HAVE_FUTURE_DATA;
      if (isStalled && stalledAt === this.#seconds) void this.#recover("stall");
      stalledAt = isStalled ? this.#seconds : undefined;
    }, STALL_MS / 2);
    this.#over.signal.addEventListener("abort", () => clearInterval(timer));
  }

  /** A player's errors say little, so this asks a member what is wrong before it believes the symptom. */
  async #recover(seen: Symptom): Promise<void> {
    const isUnderWay = this.#symptom !== undefined;
    // An error outranks a stall that is being looked into.
    if (!isUnderWay || this.#symptom === "stall") this.#symptom = seen;
    if (isUnderWay || this.#over.signal.aborted) return;
    const before = this.members.current;
    const problem = await this.#diagnose();
    const symptom = this.#symptom ?? seen;
    this.#symptom = undefined;
    if (this.#over.signal.aborted) return;
    const hasMoved = this.members.current !== before;
    const isPlaying = symptom === "stall" && this.video.readyState >= this.video.HAVE_FUTURE_DATA;
    if (isPlaying || (symptom === "stall" && !hasMoved && !problem)) return;
    if (problem) return this.#fail(problem);
    if (symptom === "format" && !hasMoved) this.#ways.shift();
    if (this.#ways.length === 0 || ++this.#restarts > MAX_RESTARTS)
      return this.#fail(new Problem(symptom === "stall" ? "failed" : symptom));
    await this.#start();
  }

  async #diagnose(): Promise<Problem | undefined> {
    const { title, titleQuery } = this.options;
    if (!(await this.members.check())) return new Problem("unreachable");
    // A video element reports a member that is full as it does a format that it lacks.
    if (this.#ways[0] === "file" && this.#symptom === "format") {
      const asking = { method: "HEAD", signal: AbortSignal.timeout(ANSWER_MS) };
      const answer = await fetch(this.members.moved(this.video.src), asking).catch(() => undefined);
      if (answer?.status === 503) return new Problem("busy");
    }
    const url = withQuery(`${this.members.current}${SIGNATURE}api/site/title/${encodePath(title.path)}`, titleQuery);
    return ask<TitleView>(url, AbortSignal.timeout(ANSWER_MS)).then(
      ({ isOriginUp, isOverQuota, heldPercent }) => {
        if (heldPercent === 100) return undefined;
        if (isOverQuota) return new Problem("overQuota");
        return isOriginUp ? undefined : new Problem("notHere");
      },
      (problem: Problem) => (problem.kind === "busy" ? undefined : problem),
    );
  }

  #fail(problem: Problem): void {
    this.stop();
    this.options.onProblem(problem);
  }

  #unload(): void {
    this.hls?.destroy();
    this.hls = undefined;
    if (!this.video.hasAttribute("src")) return;
    this.video.removeAttribute("src");
    this.video.load();
  }
}
