import { decodeSeconds, MAX_PACKET_BYTES, presentationSeconds } from "@covey/media";
import { BURST_GAP_MS } from "../session/pacer.ts";
import { RtpSource } from "../session/rtp-source.ts";
import type { Sink } from "../session/sink.ts";
import type { RtpTrack } from "./presentation.ts";
import type { Run, TrackReader } from "./track-reader.ts";

const VERSION_AND_MARKER = 0xff80_0000;

/** Maps a time in the film to the session's clock, which runs on through seeks (RFC 2326, appendix B). */
export type Timeline = (filmSeconds: number) => number;

/** One track of one session. It lasts whatever is played and wherever the bytes come from. */
export class Stream extends RtpSource {
  reader: TrackReader | undefined;
  /** The latest session time that any packet has carried. */
  latestSeconds = 0;
  readonly #meanPacketsPerBurst: number;

  constructor(
    readonly rtpTrack: RtpTrack,
    /** As the client wrote it in SETUP, which is how it will look for it in RTP-Info. */
    readonly url: string,
    sink: Sink,
  ) {
    super(sink, rtpTrack.format.clockRate);
    this.#meanPacketsPerBurst = ((rtpTrack.bytesPerSecond / MAX_PACKET_BYTES) * BURST_GAP_MS) / 1000;
  }

  /** When the next packet is due, on the session's clock. Packets go in decode order. */
  dueSeconds(timeline: Timeline): number {
    const seconds = this.reader?.nextSeconds(decodeSeconds);
    return seconds === undefined ? Number.POSITIVE_INFINITY : timeline(seconds);
  }

  /** Sends the packets due by `untilSeconds`, as far as one burst allows. Returns the media bytes that went. */
  send(timeline: Timeline, untilSeconds: number): number {
    const { reader } = this;
    const octetsBefore = this.octets;
    let allowance = Math.max(this.sink.burstPackets, Math.ceil(2 * this.#meanPacketsPerBurst));
    while (reader?.run && allowance > 0) {
      const { run, packet } = reader;
      const end = this.#stamp(run, packet, Math.min(run.count, packet + allowance), timeline, untilSeconds);
      if (end === packet) break;
      const sent = this.transmit(run, packet, end);
      allowance = packet + sent < end ? 0 : allowance - sent;
      reader.advance(sent);
    }
    return this.octets - octetsBefore;
  }

  /**
   * Writes this stream's headers over the due packets, and returns where they end. The run is shared by all viewers;
   * that is safe because the sink is done with it before any other stream has a turn.
   */
  #stamp(
    { view, offsets, samples, delays, page }: Run,
    from: number,
    limit: number,
    timeline: Timeline,
    until: number,
  ): number {
    const { payloadType } = this.rtpTrack;
    let timestamp = 0;
    for (let packet = from; packet < limit; packet++) {
      const sample = samples[packet];
      if (packet === from || delays || sample !== samples[packet - 1]) {
        const delay = delays?.[packet] ?? 0;
        if (timeline(decodeSeconds(page, sample) + delay) > until) return packet;
        const seconds = timeline(presentationSeconds(page, sample) + delay);
        this.latestSeconds = Math.max(this.latestSeconds, seconds);
        timestamp = this.rtpTime(seconds);
      }
      const at = offsets[packet];
      const sequence = this.sequence + packet - from;
      view.setUint32(at, (view.getUint32(at) & VERSION_AND_MARKER) | (payloadType << 16) | (sequence & 0xffff));
      view.setUint32(at + 4, timestamp);
      view.setUint32(at + 8, this.ssrc);
    }
    return limit;
  }
}
