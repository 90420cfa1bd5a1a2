import { addressOf, encodePath } from "@covey/library";
import { awakeMs } from "@covey/runtime";
import type { AccessLog } from "../../viewing/access-log.ts";
import type { Viewings } from "../../viewing/viewings.ts";
import type { Offer, Session } from "./session.ts";

/** Clients send their keep-alive just before the time that we announce, or just after it. */
const PATIENCE = 1.5;

/** Every RTSP session of this member. */
export class Sessions {
  readonly #sessions = new Map<string, Session>();
  readonly #unfollow = new WeakMap<Session, () => void>();

  constructor(
    private readonly viewings: Viewings,
    private readonly timeoutMs: number,
    private readonly accessLog: AccessLog | undefined,
  ) {}

  create(offer: Offer, host: string, onFailed: () => void): Session {
    this.viewings.checkRoom();
    const session: Session = offer.createSession(host, () => {
      this.end(session, true);
      onFailed();
    });
    this.#sessions.set(session.id, session);
    this.viewings.viewers.rtsp++;
    const { audience } = this.viewings;
    this.#unfollow.set(session, audience.follow(audience.note(host, offer.path, "rtsp", performance.now()), session));
    return session;
  }

  /** The session that a Session header names, which is thereby kept alive. */
  find(header: string, host: string): Session | undefined {
    const session = this.#sessions.get(header.split(";")[0].trim());
    if (session?.host !== host) return undefined;
    session.lastHeardMs = awakeMs();
    return session;
  }

  headerFor(session: Session): string {
    return `${session.id};timeout=${Math.floor(this.timeoutMs / 1000)}`;
  }

  end(session: Session, bye: boolean): void {
    if (!this.#sessions.delete(session.id)) return;
    this.viewings.viewers.rtsp--;
    this.#unfollow.get(session)?.();
    session.close(bye);
    // No request carries a session's media, so it gets a line of its own.
    this.accessLog?.({
      address: session.host,
      method: "STREAM",
      url: `/${encodePath(addressOf(session.offer.path).file)}`,
      protocol: "RTSP/1.0",
      status: 200,
      bytes: session.sentBytes,
      beganMs: session.beganMs,
    });
  }

  isOverdue(lastHeardMs: number): boolean {
    return awakeMs() - lastHeardMs > this.timeoutMs * PATIENCE;
  }

  expire(): void {
    for (const session of this.#sessions.values()) if (this.isOverdue(session.lastHeardMs)) this.end(session, true);
  }

  close(): void {
    for (const session of this.#sessions.values()) this.end(session, true);
  }
}
