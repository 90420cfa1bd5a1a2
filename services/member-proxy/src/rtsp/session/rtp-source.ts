import { randomInt } from "node:crypto";
import { RTP_HEADER_BYTES } from "@covey/media";
import { senderReport } from "@covey/rtsp";
import type { Packets } from "../../system/datagrams.ts";
import type { Sink } from "./sink.ts";

/** RTCP travels apart from RTP, and a player that sees BYE first drops the packets that it has not read yet. */
export const BYE_DELAY_MS = 500;

/** One track's RTP identity towards one viewer or multicast group, and the counts that its reports carry. */
export class RtpSource {
  readonly ssrc = randomInt(2 ** 32);
  /** Of the next packet. */
  sequence = randomInt(2 ** 15);
  octets = 0;
  /** Clear of both ends of the range: ffmpeg misreads a wrap that comes before its first packet. */
  protected readonly timestampBase = randomInt(2 ** 28, 2 ** 30);
  #packets = 0;

  constructor(
    readonly sink: Sink,
    readonly clockRate: number,
  ) {}

  /** The Transport header. */
  get transport(): string {
    return `${this.sink.transport};ssrc=${this.ssrc.toString(16).toUpperCase().padStart(8, "0")}`;
  }

  rtpTime(seconds: number): number {
    return (this.timestampBase + Math.round(seconds * this.clockRate)) >>> 0;
  }

  /** Says that the source's clock read `seconds` at `nowMs`. */
  report(cname: string, nowMs: number, seconds: number, bye: boolean): void {
    const { ssrc, octets } = this;
    const instant = { wallClockMs: performance.timeOrigin + nowMs, rtpTime: this.rtpTime(seconds) };
    this.sink.sendRtcp(senderReport({ ...instant, ssrc, cname, packets: this.#packets, octets, bye }));
  }

  /** Sends packets that are numbered from `sequence`, and returns how many went. */
  protected transmit(packets: Packets, from: number, to: number): number {
    const sent = this.sink.sendRtp(packets, from, to);
    this.sequence = (this.sequence + sent) & 0xffff;
    this.#packets += sent;
    this.octets += packets.offsets[from + sent] - packets.offsets[from] - sent * RTP_HEADER_BYTES;
    return sent;
  }
}
