import { randomUUID } from "node:crypto";
import { awakeMs } from "@covey/runtime";
import type { Reply } from "./connection.ts";
import type { Sink } from "./sink.ts";

/** What a DESCRIBE has promised. */
export interface Offer {
  path: string;
  sdp: string;
  trackIds: readonly number[];
  hasMulticast: boolean;
  /** `onFailed` is called if the session has to end because its title can no longer be read. */
  createSession(host: string, onFailed: () => void): Session;
}

/** One viewer's RTSP session. */
export abstract class Session {
  readonly id = randomUUID().replaceAll("-", "").slice(-24);
  state: "ready" | "playing" | "paused" | "ended" | "closed" = "ready";
  lastHeardMs = awakeMs();
  readonly beganMs = performance.now();
  /** Of media, to this viewer alone. */
  sentBytes = 0;

  constructor(
    readonly offer: Offer,
    /** The address that the RTSP connection came from, which is the only one that may use the session. */
    readonly host: string,
  ) {}

  /** Whether the viewer is being kept waiting for bytes. */
  isStalled(_nowMs: number): boolean {
    return false;
  }

  abstract get trackCount(): number;
  /** Returns the Transport header. Without `openSink`, the track goes by multicast. */
  abstract setUp(trackId: number, url: string, openSink: (() => Sink) | undefined): string | Promise<string>;
  abstract play(headers: ReadonlyMap<string, string>): Promise<Reply>;
  abstract pause(): void;
  /** `bye` tells a viewer who did not ask for it that the session is over. */
  abstract close(bye: boolean): void;
}
