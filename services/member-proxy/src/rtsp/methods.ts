import { addressOf, encodePath, hasQuery, isLive } from "@covey/library";
import { Refusal } from "@covey/net";
import type { Title } from "@covey/proto";
import { parseTransport, type RtspRequest, type TransportOffer } from "@covey/rtsp";
import { awakeMs } from "@covey/runtime";
import { queryOf, readMpeg7 } from "@covey/search";
import type { Titles } from "../catalogue/titles.ts";
import type { Indexes } from "../indexes/indexes.ts";
import { type AccessControl, newNonce } from "../viewing/access-control.ts";
import type { Admission } from "../viewing/admission.ts";
import type { Search } from "../viewing/search.ts";
import { VIA } from "../viewing/viewings.ts";
import { type LiveParts, liveOffer } from "./live/live-session.ts";
import type { Connection, Reply } from "./session/connection.ts";
import type { Offer, Session } from "./session/session.ts";
import type { Sessions } from "./session/sessions.ts";
import type { Sink } from "./session/sink.ts";
import { baseOf, namesTrack, parseTarget, type Target } from "./session/target.ts";
import type { UdpPorts } from "./session/udp-ports.ts";
import { presentationOf } from "./stored/presentation.ts";
import { type StoredParts, storedOffer } from "./stored/stored-session.ts";

const METHODS = "OPTIONS, DESCRIBE, SETUP, PLAY, PAUSE, TEARDOWN, GET_PARAMETER, SET_PARAMETER";
const MAX_SESSIONS_A_CONNECTION = 64;

export interface MethodParts extends StoredParts, LiveParts {
  titles: Titles;
  indexes: Indexes;
  search: Search;
  access: AccessControl;
  admission: Admission;
  sessions: Sessions;
  udp: UdpPorts;
}

/** Answers the requests of one connection (RFC 2326, section 10). */
export class Methods {
  /** What the last DESCRIBE told this client. SETUP must use the same version of the title. */
  #described: Offer | undefined;
  #nonce: string | undefined;

  constructor(
    private readonly parts: MethodParts,
    private readonly connection: Connection,
  ) {}

  async answer(request: RtspRequest): Promise<Reply> {
    this.parts.access.spend(this.connection.host, "any");
    if (request.otherVersion) throw new Refusal(505, "only RTSP 1.0 is supported");
    const option = request.headers.get("require");
    if (option) throw new Refusal(551, `${option} is not supported`, { Unsupported: option });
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
        this.#whole(request, session).pause();
        return {};
      case "TEARDOWN":
        this.parts.sessions.end(this.#whole(request, session), false);
        return {};
      case "GET_PARAMETER":
      case "SET_PARAMETER":
        if (request.body.toString().trim()) throw new Refusal(451, "there are no parameters");
        return {};
      default:
        throw new Refusal(501, `${request.method} is not implemented`, { Public: METHODS });
    }
  }

  async #describe(request: RtspRequest): Promise<Reply> {
    const { titles, viewings } = this.parts;
    const target = parseTarget(request.url, this.connection.ownUrl);
    const { query, signature } = target;
    const path = (await this.#admit(request, target)) || (await this.#bestMatch(query.get("q"), request.body));
    const { file, query: foundQuery } = addressOf(path);
    const kept = hasQuery(path) && target.path ? target.titleQuery : foundQuery;
    const base = baseOf({ ...target, path: file }, kept);
    let isRouted = query.has(VIA);
    this.connection.startupMs = 0;
    return titles.withCurrent(path, async (title): Promise<Reply> => {
      const holder = isRouted ? undefined : viewings.begin(title);
      if (!isRouted) this.connection.viewed = title;
      isRouted = true;
      if (holder)
        return {
          status: 302,
          headers: { Location: viewings.locationOn(holder.rtspUrl, signature, `/${encodePath(file)}`, kept) },
        };
      this.#described = await this.#present(title);
      return { headers: { "Content-Base": base, "Content-Type": "application/sdp" }, body: this.#described.sdp };
    });
  }

  /** A session's tracks are paused and torn down together, and a request for one of several is told so. */
  #whole({ url }: RtspRequest, named: Session | undefined): Session {
    const session = required(named);
    if (session.trackCount > 1 && namesTrack(url)) throw new Refusal(460, "use the title's URL");
    return session;
  }

  /**
   * For the requests that open a title. The others need its session, whose id cannot be guessed. Returns the title's
   * name, which is empty for a search.
   */
  async #admit(request: RtspRequest, target: Target): Promise<string> {
    const { access, admission } = this.parts;
    const { host, ownUrl } = this.connection;
    const { path, signature } = target;
    let isUser = false;
    if (access.isRestricted && !signature) {
      this.#nonce ??= newNonce();
      isUser = access.isUser(request, this.#nonce, (uri) => parseTarget(uri, ownUrl).path === path);
    }
    if (path) return admission.admit({ ...target, address: host }, path, isUser);
    if (!isUser) access.admitSearch(host);
    return "";
  }

  async #bestMatch(words: string | null, document: Buffer): Promise<string> {
    if (!words?.trim() && document.length === 0)
      throw new Refusal(404, "name a title, or search for one with /?q=WORDS");
    const { results } = await this.parts.search.find(words?.trim() ? words : queryOf(readMpeg7(document)));
    const best = results.find(({ rtsp }) => rtsp);
    if (!best) throw new Refusal(404, "no title matches");
    return best.path;
  }

  async #setUp(request: RtspRequest, existing: Session | undefined): Promise<Reply> {
    const { titles, sessions } = this.parts;
    const { connection } = this;
    const target = parseTarget(request.url, connection.ownUrl);
    const { trackId } = target;
    const isSameFile = existing && addressOf(existing.offer.path).file === target.path;
    const name = isSameFile ? existing.offer.path : existing ? target.path : await this.#admit(request, target);
    const path = titles.spellings.resolve(name);
    const known = existing?.offer ?? this.#described;
    if (existing && known?.path !== path) throw new Refusal(459, "the session belongs to another title");
    const offer = known?.path === path ? known : await titles.withCurrent(path, (title) => this.#present(title));

    const { trackIds, hasMulticast } = offer;
    if (trackId === undefined && trackIds.length > 1) throw new Refusal(459, "each track needs a SETUP of its own");
    if (trackId !== undefined && !trackIds.includes(trackId)) throw new Refusal(404, `${path} has no track ${trackId}`);
    const transport = parseTransport(request.headers.get("transport") ?? "").find(
      ({ kind }) => kind === "tcp" || (!connection.ownUrl.startsWith("rtsps") && (kind === "udp" || hasMulticast)),
    );
    if (!transport)
      throw new Refusal(
        461,
        "the transports are RTP/AVP over TCP, and without TLS also UDP, and multicast for live titles",
      );
    if (existing && existing.state !== "ready") throw new Refusal(455, "tracks are set up before PLAY");
    if (!existing && connection.sessions.size >= MAX_SESSIONS_A_CONNECTION) {
      throw new Refusal(453, "this connection has too many sessions");
    }

    const session = existing ?? sessions.create(offer, connection.host, () => connection.close());
    connection.sessions.add(session);
    const openSink = transport.kind === "multicast" ? undefined : () => this.#sink(session, transport);
    try {
      const granted = await session.setUp(trackId ?? trackIds[0], request.url, openSink);
      return { headers: { Session: sessions.headerFor(session), Transport: granted } };
    } catch (error) {
      // The client will never learn its id.
      if (!existing) sessions.end(session, false);
      throw error;
    }
  }

  async #play(request: RtspRequest, session: Session): Promise<Reply> {
    const isFirst = session.state === "ready";
    const reply = await session.play(request.headers);
    const afterwards = (): void => {
      reply.afterwards?.();
      if (isFirst) this.parts.metrics.startup("rtsp", this.connection.startupMs / 1000);
    };
    return { ...reply, afterwards };
  }

  async #present(title: Title): Promise<Offer> {
    if (isLive(title)) return liveOffer(this.parts, title);
    return storedOffer(this.parts, presentationOf(await this.parts.indexes.open(title)));
  }

  /** RTP goes only to where the request came from, whatever `destination` the client names. */
  #sink(session: Session, offer: Exclude<TransportOffer, { kind: "multicast" }>): Sink {
    if (offer.kind === "tcp") return this.connection.sinkFor(session, offer.channels);
    const onRtcp = (): void => {
      session.lastHeardMs = awakeMs();
    };
    return this.parts.udp.sinkFor({ ...offer, host: this.connection.host, onRtcp });
  }
}

function noSession(): Refusal {
  return new Refusal(454, "there is no such session");
}

function required(session: Session | undefined): Session {
  if (!session) throw noSession();
  return session;
}
