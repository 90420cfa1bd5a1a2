import type { Packets } from "../../system/datagrams.ts";

/** Where one track's packets go. */
export interface Sink {
  /** The Transport header that describes it. */
  readonly transport: string;
  /** The most packets for one burst. */
  readonly burstPackets: number;
  /** True while the viewer is not reading. */
  readonly isFull: boolean;
  /** Sends packets `from` up to `to`, and returns how many went. It keeps no reference to the run's bytes. */
  sendRtp(run: Packets, from: number, to: number): number;
  sendRtcp(packet: Buffer): void;
  /** Must follow any sending before anything else is done. It lets a viewer's tracks and reports share one write. */
  flush(): void;
  close(): void;
}
