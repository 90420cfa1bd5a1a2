import { MAX_PACKET_BYTES } from "@covey/media";
import { BURST_GAP_MS } from "../session/pacer.ts";
import { RtpSource } from "../session/rtp-source.ts";
import type { Sink } from "../session/sink.ts";
import type { RtpTrack } from "./presentation.ts";
import type { TimedRun } from "./timed-run.ts";
import type { TrackReader } from "./track-reader.ts";

const VERSION_AND_MARKER = 0xff80_0000;

/** Maps a time in the film to the session's clock, which runs on through seeks (RFC 2326, appendix B). */
export type Timeline = (filmSeconds: number) => number;

/** One track of one session. It lasts whatever is played and wherever the bytes come from. */
export class Stream extends RtpSource {
  reader: TrackReader | undefined;
  /** The latest session time that any packet has carried. */
  latestSeconds = 0;
  readonly #burstPackets: number;

  constructor(
    readonly rtpTrack: RtpTrack,
    /** As the client wrote it in SETUP, which is how it will look for it in RTP-Info. */
    readonly url: string,
    sink: Sink,
  ) {
    super(sink, rtpTrack.format.clockRate);
    const meanPackets = ((rtpTrack.bytesPerSecond / MAX_PACKET_BYTES) * BURST_GAP_MS) / 1000;
    this.#burstPackets = Math.max(sink.burstPackets, Math.ceil(2 * meanPackets));
  }

  /** When the next packet is due, on the session's clock. Packets go in decode order. */
  dueSeconds(timeline: Timeline): number {
    const seconds = this.reader?.nextDecodeSeconds;
    return seconds === undefined ? Number.POSITIVE_INFINITY : timeline(seconds);
  }

  /** Sends the packets due by `untilSeconds`, as far as one burst allows. Returns the media bytes that went. */
  send(timeline: Timeline, untilSeconds: number): number {
    const { reader } = this;
    const octetsBefore = this.octets;
    let allowance = this.#burstPackets;
    while (reader?.run && allowance > 0) {
      const { run, packet } = reader;
      const end = this.#stamp(run, packet, Math.min(run.count, packet + allowance), timeline, untilSeconds);
      if (end === packet) break;
      const sent = this.transmit(run, packet, end);
      allowance = packet + sent < run.count ? 0 : allowance - sent;
      reader.advance(sent);
    }
    return this.octets - octetsBefore;
  }

  /**
   * Writes this stream's headers over the due packets, and returns where they end. The run is shared by all viewers;
   * that is safe because the sink is done with it before any other stream has a turn.
   */
  #stamp(run: TimedRun, from: number, limit: number, timeline: Timeline, until: number): number {
    const { decodeTimes, presentationTimes, frameEnds } = run;
    let packet = from;
    while (packet < limit && timeline(decodeTimes[packet]) <= until) {
      const seconds = timeline(presentationTimes[packet]);
      const end = Math.min(limit, frameEnds[packet]);
      if (seconds > this.latestSeconds) this.latestSeconds = seconds;
      this.#stampFrame(run, packet, end, this.sequence + packet - from, this.rtpTime(seconds));
      packet = end;
    }
    return packet;
  }

  /** The only work that is done for every packet. It calls nothing, and so is quick to optimize. */
  #stampFrame({ view, offsets }: TimedRun, from: number, to: number, sequence: number, timestamp: number): void {
    const { ssrc } = this;
    const type = this.rtpTrack.payloadType << 16;
    for (let packet = from; packet < to; packet++) {
      const at = offsets[packet];
      view.setUint32(at, (view.getUint32(at) & VERSION_AND_MARKER) | type | ((sequence + packet - from) & 0xffff));
      view.setUint32(at + 4, timestamp);
      view.setUint32(at + 8, ssrc);
    }
  }
}
