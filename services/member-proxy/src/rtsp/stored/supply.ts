import type { PacketRun } from "@covey/media";
import type { Pace } from "../../sources/pace.ts";
import type { Span } from "./spans.ts";

/** A span that a viewer will come to. */
export interface Ticket {
  /** May be called again after a failure. */
  run(): Promise<PacketRun>;
  release(): void;
}

/** How one viewer's track is got ready ahead of play. */
export interface Supply {
  /** Whether to prepare one more span, with so many prepared and unplayed. */
  wantsMore(prepared: number): boolean;
  prepare(span: Span, pace: Pace): Ticket;
  /** How long after the first span is asked for play may begin. */
  readonly headStartMs: number;
}
