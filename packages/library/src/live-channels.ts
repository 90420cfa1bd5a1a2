import { randomUUID } from "node:crypto";
import { type LiveTrack, type Title, TitleKind, WatchLiveResponse } from "@covey/proto";
import { Notifier } from "@covey/runtime";
import { LibraryError } from "./errors.ts";

/** A follower further behind than this skips to the latest key frame. */
const KEPT_BYTES = 8 * 1024 * 1024;
/** Long enough to last from a player's DESCRIBE to its PLAY. */
const LINGER_MS = 5000;
const MAX_CHANNELS = 1024;

type Pull = (signal: AbortSignal) => AsyncIterable<WatchLiveResponse>;

/** One pull of a live title, which any number follow. */
export class LiveChannel {
  #tracks: LiveTrack[] | undefined;
  readonly #kept: WatchLiveResponse[] = [];
  #keptBytes = 0;
  /** Batches are numbered from the first ever: the first one kept, and the one that a newcomer starts with. */
  #first = 0;
  #start = 0;
  #holders = 0;
  #linger: NodeJS.Timeout | undefined;
  #end: { failure?: unknown } | undefined;
  readonly #changed = new Notifier();
  readonly #stop = new AbortController();

  constructor(
    pull: Pull,
    private readonly isShared: boolean,
    private readonly onEnd: () => void,
  ) {
    this.hold()();
    void this.#pull(pull);
  }

  get isOver(): boolean {
    return this.#end !== undefined;
  }

  async tracks(): Promise<LiveTrack[]> {
    const release = this.hold();
    while (!this.#tracks && !this.#end) await this.#changed.next();
    release();
    if (!this.#tracks) throw this.#end?.failure ?? new LibraryError("unavailable", "the source sent nothing");
    return this.#tracks;
  }

  /** Keeps the pull going until the returned function is called. */
  hold(): () => void {
    this.#holders++;
    clearTimeout(this.#linger);
    return () => {
      if (--this.#holders === 0) this.#linger = setTimeout(() => this.close(), LINGER_MS).unref();
    };
  }

  /** The tracks, and then packets from the latest key frame on, so that a picture shows at once. */
  async *follow(signal: AbortSignal): AsyncGenerator<WatchLiveResponse> {
    const release = this.hold();
    try {
      yield WatchLiveResponse.create({ tracks: await this.tracks() });
      for (let next = this.#start; !signal.aborted; ) {
        if (next < this.#first) next = Math.max(this.#start, this.#first);
        else if (next < this.#first + this.#kept.length) yield this.#handOut(next++);
        else if (this.#end?.failure) throw this.#end.failure;
        else if (this.#end) return;
        else await this.#changed.next(signal);
      }
    } finally {
      release();
    }
  }

  close(): void {
    this.#finish({});
  }

  async #pull(pull: Pull): Promise<void> {
    try {
      for await (const batch of pull(this.#stop.signal)) {
        if (batch.tracks.length === 0) this.#keep(batch);
        else if (!this.#tracks) this.#tracks = batch.tracks;
        else if (formatsOf(batch.tracks) !== formatsOf(this.#tracks))
          throw new LibraryError("replaced", "the source has changed its tracks");
        this.#changed.notify();
      }
      this.#finish({});
    } catch (failure) {
      this.#finish({ failure });
    }
  }

  #handOut(number: number): WatchLiveResponse {
    // An only viewer goes on, after a pause, from where it was.
    if (!this.isShared) this.#start = number + 1;
    return this.#kept[number - this.#first];
  }

  #keep(batch: WatchLiveResponse): void {
    if (batch.beginsWithKey && this.isShared) this.#start = this.#first + this.#kept.length;
    this.#kept.push(batch);
    this.#keptBytes += bytesOf(batch);
    for (; this.#keptBytes > KEPT_BYTES; this.#first++) this.#keptBytes -= bytesOf(this.#kept.splice(0, 1)[0]);
  }

  #finish(end: { failure?: unknown }): void {
    if (this.#end) return;
    this.#end = end;
    this.#stop.abort();
    this.#changed.notify();
    this.onEnd();
  }
}

/** The live titles being pulled. A pull ends soon after its last follower has left. */
export class LiveChannels {
  readonly #channels = new Map<string, LiveChannel>();

  get size(): number {
    return this.#channels.size;
  }

  /** Pulls with the same `variant` are shared, unless the title is stored video, which each viewer starts afresh. */
  open({ path, kind }: Title, pull: Pull, variant = ""): LiveChannel {
    if (!isLive({ kind })) throw new LibraryError("bad-request", `${path} is not live`);
    const key = kind === TitleKind.LIVE ? `${variant}\0${path}` : randomUUID();
    let channel = this.#channels.get(key);
    if (channel) return channel;
    if (this.#channels.size >= MAX_CHANNELS)
      throw new LibraryError("unavailable", "too many live titles are being pulled");
    channel = new LiveChannel(pull, kind === TitleKind.LIVE, () => queueMicrotask(() => this.#channels.delete(key)));
    this.#channels.set(key, channel);
    return channel;
  }

  close(): void {
    for (const channel of this.#channels.values()) channel.close();
  }
}

/** Whether a title is played as its packets come, with no bytes to store. */
export function isLive({ kind }: Pick<Title, "kind">): boolean {
  return kind === TitleKind.LIVE || kind === TitleKind.UNRECORDED;
}

function bytesOf({ packets }: WatchLiveResponse): number {
  return packets.reduce((sum, { payload }) => sum + 256 + payload.length, 1024);
}

function formatsOf(tracks: readonly LiveTrack[]): string {
  return tracks.map(({ encoding, clockRate, channels }) => `${encoding}/${clockRate}/${channels}`).join();
}
