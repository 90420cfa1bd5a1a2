import { encodePath } from "@covey/library";
import type { Title } from "@covey/proto";
import { formatRange, parseTransport, type RtspRequest, type TransportOffer } from "@covey/rtsp";
import type { MediaParts } from "../media-parts.ts";
import { VIA } from "../viewings.ts";
import type { Connection, Reply } from "./connection.ts";
import { type Presentation, presentationOf } from "./presentation.ts";
import { RtspRefusal } from "./refusal.ts";
import type { Session } from "./session.ts";
import type { Sessions } from "./sessions.ts";
import type { Sink } from "./sink.ts";
import { Stream } from "./stream.ts";
import { stretchAsked } from "./stretch.ts";
import { parseTarget } from "./target.ts";
import type { UdpPorts } from "./udp-ports.ts";

const METHODS = "OPTIONS, DESCRIBE, SETUP, PLAY, PAUSE, TEARDOWN, GET_PARAMETER, SET_PARAMETER";
const MAX_SESSIONS_A_CONNECTION = 64;

/** Answers the requests of one connection (RFC 2326, section 10). */
export class Methods {
  /** What the last DESCRIBE told this client. SETUP must use the same version of the title. */
  #described: Presentation | undefined;

  constructor(
    private readonly parts: MediaParts & { sessions: Sessions; udp: UdpPorts },
    private readonly connection: Connection,
  ) {}

  async answer(request: RtspRequest): Promise<Reply> {
    const option = request.headers.get("require");
    if (option) throw new RtspRefusal(551, `${option} is not supported`, { Unsupported: option });
    const header = request.headers.get("session");
    const session = header ? this.parts.sessions.find(header, this.connection.host) : undefined;
    if (header && !session && request.method !== "OPTIONS" && request.method !== "DESCRIBE") throw noSession();

    const beganMs = performance.now();
    const reply = await this.#dispatch(request, session);
    this.connection.startupMs += performance.now() - beganMs;
    return { ...reply, headers: { Session: session && this.parts.sessions.headerFor(session), ...reply.headers } };
  }

  #dispatch(request: RtspRequest, session: Session | undefined): Reply | Promise<Reply> {
    switch (request.method) {
      case "OPTIONS":
        return { headers: { Public: METHODS } };
      case "DESCRIBE":
        return this.#describe(request);
      case "SETUP":
        return this.#setUp(request, session);
      case "PLAY":
        return this.#play(request, required(session));
      case "PAUSE":
        required(session).pause();
        return {};
      case "TEARDOWN":
        this.parts.sessions.end(required(session), false);
        return {};
      case "GET_PARAMETER":
      case "SET_PARAMETER":
        if (request.body.toString().trim()) throw new RtspRefusal(451, "there are no parameters");
        return {};
      default:
        throw new RtspRefusal(501, `${request.method} is not implemented`, { Public: METHODS });
    }
  }

  #describe(request: RtspRequest): Promise<Reply> {
    const { titles, viewings } = this.parts;
    const { path, query, base } = parseTarget(request.url, this.connection.ownUrl);
    let isRouted = query.has(VIA);
    this.connection.startupMs = 0;
    return titles.withCurrent(path, async (title): Promise<Reply> => {
      const holder = isRouted ? undefined : viewings.begin(title);
      isRouted = true;
      if (holder)
        return {
          status: 302,
          headers: { Location: `${holder.rtspUrl}/${encodePath(path)}?${viewings.redirectQuery}` },
        };
      this.#described = await this.#present(title);
      return { headers: { "Content-Base": base, "Content-Type": "application/sdp" }, body: this.#described.sdp };
    });
  }

  async #setUp(request: RtspRequest, existing: Session | undefined): Promise<Reply> {
    const { titles, sessions } = this.parts;
    const { connection } = this;
    const { path, trackId } = parseTarget(request.url, connection.ownUrl);
    const known = existing?.presentation ?? this.#described;
    if (existing && known?.title.path !== path) throw new RtspRefusal(459, "the session belongs to another title");
    const presentation =
      known?.title.path === path ? known : await titles.withCurrent(path, (title) => this.#present(title));

    const { tracks } = presentation;
    if (trackId === undefined && tracks.length > 1) throw new RtspRefusal(459, "each track needs a SETUP of its own");
    const rtpTrack = trackId === undefined ? tracks[0] : tracks.find(({ track }) => track.id === trackId);
    if (!rtpTrack) throw new RtspRefusal(404, `${path} has no track ${trackId}`);
    const [offer] = parseTransport(request.headers.get("transport") ?? "");
    if (!offer) throw new RtspRefusal(461, "the transports are unicast RTP/AVP over UDP and RTP/AVP/TCP");
    if (existing && existing.state !== "ready") throw new RtspRefusal(455, "tracks are set up before PLAY");
    if (!existing && connection.sessions.size >= MAX_SESSIONS_A_CONNECTION) {
      throw new RtspRefusal(453, "this connection has too many sessions");
    }

    const session = existing ?? sessions.create(presentation, connection.host, () => connection.close());
    connection.sessions.add(session);
    const repeated = session.streams.findIndex((stream) => stream.rtpTrack === rtpTrack);
    if (repeated >= 0) session.streams.splice(repeated, 1)[0].sink.close();
    const stream = new Stream(rtpTrack, request.url, this.#sink(session, offer));
    session.streams.push(stream);
    const ssrc = stream.ssrc.toString(16).toUpperCase().padStart(8, "0");
    return { headers: { Session: sessions.headerFor(session), Transport: `${stream.sink.transport};ssrc=${ssrc}` } };
  }

  async #play(request: RtspRequest, session: Session): Promise<Reply> {
    if (session.streams.length === 0) throw new RtspRefusal(455, "no track has been set up");
    const isFirst = session.state === "ready";
    const { position, state, presentation, streams } = session;
    const hasVideo = streams.some(({ rtpTrack }) => rtpTrack.track.kind === "video");
    const wanted = stretchAsked(request.headers, { ...presentation, position, state, hasVideo });
    const { start, end, scale } = wanted ? await session.seek(wanted) : session.position;
    const clock = session.clockAt(start);
    const info = session.streams.map(
      (stream) => `url=${stream.url};seq=${stream.sequence};rtptime=${stream.rtpTime(clock)}`,
    );
    return {
      headers: {
        Range: formatRange(start, end),
        Scale: request.headers.has("scale") ? `${scale}` : undefined,
        "RTP-Info": info.join(","),
      },
      afterwards: () => {
        session.resume();
        if (isFirst) this.parts.metrics.startup("rtsp", this.connection.startupMs / 1000);
      },
    };
  }

  async #present(title: Title): Promise<Presentation> {
    return presentationOf(title, await this.parts.indexes.get(title));
  }

  /** RTP goes only to where the request came from, whatever `destination` the client names. */
  #sink(session: Session, offer: TransportOffer): Sink {
    if (offer.kind === "tcp") return this.connection.sinkFor(session, offer.channels);
    const onRtcp = (): void => {
      session.lastHeardMs = performance.now();
    };
    return this.parts.udp.sinkFor({ ...offer, host: this.connection.host, onRtcp });
  }
}

function noSession(): RtspRefusal {
  return new RtspRefusal(454, "there is no such session");
}

function required(session: Session | undefined): Session {
  if (!session) throw noSession();
  return session;
}
