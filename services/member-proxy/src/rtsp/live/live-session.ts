import type { LiveChannel } from "@covey/library";
import { Refusal } from "@covey/net";
import { type LiveTrack, Reach, type Title, TitleKind } from "@covey/proto";
import { formatSdp } from "@covey/rtsp";
import { type Log, messageOf } from "@covey/runtime";
import type { Live } from "../../sources/live.ts";
import type { Viewings } from "../../viewing/viewings.ts";
import type { Reply } from "../session/connection.ts";
import { type Offer, Session } from "../session/session.ts";
import type { Sink } from "../session/sink.ts";
import { controlOf } from "../session/target.ts";
import { LiveSender, Outlet } from "./live-sender.ts";
import type { Multicast, Multicasts } from "./multicasts.ts";

export interface LiveParts {
  id: string;
  live: Live;
  multicasts: Multicasts;
  viewings: Viewings;
  log: Log;
}

interface Showing {
  title: Title;
  channel: LiveChannel;
  tracks: LiveTrack[];
}

export async function liveOffer(parts: LiveParts, title: Title): Promise<Offer> {
  const channel = parts.live.open(title, Reach.UNSPECIFIED);
  const tracks = await channel.tracks();
  const media = tracks.map((track, i) => ({
    ...track,
    kind: track.isVideo ? ("video" as const) : ("audio" as const),
    control: controlOf(i),
  }));
  const offer: Offer = {
    path: title.path,
    sdp: formatSdp({ name: title.path, version: title.version, durationSeconds: undefined, media }),
    trackIds: [...tracks.keys()],
    hasMulticast: title.kind === TitleKind.LIVE,
    createSession(host, onFailed) {
      // The pull may have ended while the client thought about it.
      const current = channel.isOver ? parts.live.open(title, Reach.UNSPECIFIED) : channel;
      return new LiveSession(parts, { title, channel: current, tracks }, offer, host, onFailed);
    },
  };
  return offer;
}

/** A session of a live title. It cannot seek, and after a pause it goes on from the present. */
class LiveSession extends Session {
  readonly #sender: LiveSender;
  readonly #release: () => void;
  #multicast: Multicast | undefined;
  #playing: AbortController | undefined;

  constructor(
    private readonly parts: LiveParts,
    private readonly showing: Showing,
    offer: Offer,
    host: string,
    private readonly onFailed: () => void,
  ) {
    super(offer, host);
    this.#sender = new LiveSender(showing.channel, `covey@${parts.id}`, (bytes) => {
      this.sentBytes += bytes;
      parts.viewings.sent(showing.title, bytes);
    });
    this.#release = showing.channel.hold();
  }

  get trackCount(): number {
    return this.#sender.outlets.size;
  }

  async setUp(trackId: number, _url: string, openSink: (() => Sink) | undefined): Promise<string> {
    const { title, channel, tracks } = this.showing;
    if (!openSink) this.#multicast = await this.parts.multicasts.of(title.path, channel, tracks);
    this.#sender.outlets.get(trackId)?.sink.close();
    if (openSink) this.#sender.outlets.set(trackId, new Outlet(tracks[trackId], openSink()));
    else this.#sender.outlets.delete(trackId);
    const outlet = this.#sender.outlets.get(trackId) ?? this.#multicast?.sender.outlets.get(trackId);
    return (outlet as Outlet).transport;
  }

  async play(): Promise<Reply> {
    if (!this.#multicast && this.#sender.outlets.size === 0) throw new Refusal(455, "no track has been set up");
    return { headers: { Range: "npt=now-" }, afterwards: () => void this.#run() };
  }

  pause(): void {
    this.#playing?.abort();
    if (this.state === "playing") this.state = "paused";
  }

  close(bye: boolean): void {
    this.pause();
    if (bye) this.#sender.report(true);
    this.state = "closed";
    for (const { sink } of this.#sender.outlets.values()) sink.close();
    this.#release();
  }

  async #run(): Promise<void> {
    if (this.state !== "ready" && this.state !== "paused") return;
    this.state = "playing";
    this.#playing = new AbortController();
    const leave = this.#multicast?.join();
    try {
      await this.#sender.run(this.#playing.signal);
    } catch (error) {
      this.parts.log.warn({ path: this.offer.path, cause: messageOf(error) }, "ended an RTSP session");
      this.onFailed();
    } finally {
      leave?.();
    }
  }
}
