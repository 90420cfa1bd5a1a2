import type { Request } from "./workloads.ts";

/** What one viewing came to. */
export interface Outcome {
  /** The member that sent it to the player. */
  server: number;
  /** Where its first bytes came from, as the member that was asked sees it. */
  opening: "local" | "peer" | "origin";
  /** Whether the member that was asked had all of it. */
  isLocal: boolean;
  /** Watched bytes that crossed the uplink. */
  missedBytes: number;
}

/** A cluster without a network. */
export interface Model {
  /** All bytes that have crossed the uplink, watched or not. */
  readonly uplinkBytes: number;
  readonly replacedBytes: number;
  view(request: Request, member: number): Outcome;
  endPeriod?(nowMs: number): void;
}

export function watchedBytesOf({ title, blocks }: Request): number {
  return Math.min(title.sizeBytes, blocks * title.blockSize);
}
