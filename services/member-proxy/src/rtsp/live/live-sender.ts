import type { LiveChannel } from "@covey/library";
import { RTP_HEADER_BYTES } from "@covey/media";
import type { LivePacket, LiveTrack } from "@covey/proto";
import { writeRtpHeader } from "@covey/rtsp";
import { pause } from "@covey/runtime";
import { TICK_MS } from "../session/pacer.ts";
import { BYE_DELAY_MS, RtpSource } from "../session/rtp-source.ts";
import type { Sink } from "../session/sink.ts";

const REPORT_MS = 2500;

/** One track on its way to one viewer, or to a multicast group. */
export class Outlet extends RtpSource {
  constructor(
    private readonly track: LiveTrack,
    sink: Sink,
  ) {
    super(sink, track.clockRate);
  }

  /** Returns how many went. */
  send(packets: readonly LivePacket[]): number {
    const offsets = new Uint32Array(packets.length + 1);
    for (const [i, { payload }] of packets.entries()) offsets[i + 1] = offsets[i] + RTP_HEADER_BYTES + payload.length;
    const bytes = Buffer.allocUnsafe(offsets[packets.length]);
    for (const [i, { marker, time, payload }] of packets.entries()) {
      writeRtpHeader(bytes, offsets[i], {
        payloadType: this.track.payloadType,
        ssrc: this.ssrc,
        marker,
        sequence: this.sequence + i,
        timestamp: this.timestampBase + time,
      });
      payload.copy(bytes, offsets[i] + RTP_HEADER_BYTES);
    }
    const sent = this.sink.isFull ? 0 : this.transmit({ bytes, offsets }, 0, packets.length);
    this.sink.flush();
    return sent;
  }
}

/** Sends a live title's packets to outlets, by track number, as they come. */
export class LiveSender {
  readonly outlets = new Map<number, Outlet>();
  /** When the title's clock read 0. */
  #zeroMs: number | undefined;
  #reportDueMs = 0;

  constructor(
    private readonly channel: LiveChannel,
    private readonly cname: string,
    private readonly onSent: (bytes: number) => void,
  ) {}

  async run(signal: AbortSignal): Promise<void> {
    let burst = 0;
    let burstEndsMs = 0;
    for await (const { packets } of this.channel.follow(signal)) {
      for (const [track, outlet] of this.outlets) {
        const unsent = packets.filter((packet) => packet.track === track);
        if (unsent.length > 0) this.#zeroMs ??= performance.now() - (1000 * unsent[0].time) / outlet.clockRate;
        if (performance.now() >= this.#reportDueMs) this.report(false);
        // A newcomer catches up from the last key frame, in bursts that its receive buffer can take.
        while (unsent.length > 0 && !signal.aborted) {
          if (performance.now() >= burstEndsMs) [burst, burstEndsMs] = [0, performance.now() + TICK_MS];
          const before = outlet.octets;
          const room = outlet.sink.burstPackets - burst;
          burst += unsent.splice(0, room > 0 ? outlet.send(unsent.slice(0, room)) : 0).length;
          this.onSent(outlet.octets - before);
          if (unsent.length > 0) await pause(TICK_MS);
        }
      }
    }
    await pause(BYE_DELAY_MS, signal);
    if (!signal.aborted) this.report(true);
  }

  report(bye: boolean): void {
    if (this.#zeroMs === undefined) return;
    const nowMs = performance.now();
    this.#reportDueMs = nowMs + REPORT_MS;
    for (const outlet of this.outlets.values()) {
      outlet.report(this.cname, nowMs, (nowMs - this.#zeroMs) / 1000, bye);
      outlet.sink.flush();
    }
  }
}
