import type { PacketRun } from "@covey/media";

export type Packets = Pick<PacketRun, "bytes" | "offsets">;

/** Where one track's packets go. */
export interface Sink {
  /** The Transport header that describes it. */
  readonly transport: string;
  /** How early a packet may leave so as to share a batch with the ones before it. */
  readonly batchMs: number;
  /** The most packets for one tick. */
  readonly burstPackets: number;
  /** True while the viewer is not reading. */
  readonly isFull: boolean;
  /** Sends packets `from` up to `to`, and returns how many went. It keeps no reference to the run's bytes. */
  sendRtp(run: Packets, from: number, to: number): number;
  sendRtcp(packet: Buffer): void;
  close(): void;
}
