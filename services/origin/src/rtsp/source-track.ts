import { type Media, parseRtp, readRtcp, unwrap } from "@covey/rtsp";

/** This many packets in a row that do not fit mean that the server has restarted the track (RFC 3550, appendix A.1). */
const MAX_STRAYS = 100;
const [MAX_MISORDER, MAX_FIRST_LOSS] = [100, 1000];
/** Some cameras' RTP-Info and sender reports have nothing to do with their packets. */
const BELIEVABLE_SECONDS = { rtpInfo: 30, report: 3 };
/** Sound this far from its picture is worth a jump. */
const DRIFT_SECONDS = 0.06;

export interface Pulled {
  track: number;
  /** Counted from the track's first packet of this play, so that a gap is a loss. */
  number: number;
  /** In the track's ticks from the title's start. */
  time: number;
  marker: boolean;
  payload: Buffer;
}

/** Turns another server's wrapping numbers and clocks into ones that start at 0 and run on. */
export class SourceTrack {
  hasEnded = false;
  /** By the server's BYE. */
  sentPackets: number | undefined;
  #ssrc: number | undefined;
  /** The sequence number of packet 0 and the timestamp of time 0, and the latest of each, unwrapped. */
  #firstSequence: number | undefined;
  #zeroTimestamp: number | undefined;
  #sequence: number | undefined;
  #timestamp: number | undefined;
  /** The server's wall clock at time 0, by its latest report. */
  #zeroSeconds: number | undefined;
  #strays = 0;

  constructor(
    readonly media: Media,
    private readonly index: number,
  ) {}

  /** Takes this track's entry of an RTP-Info header. */
  begin(entry: string, startSeconds: number): void {
    const [sequence, timestamp] = ["seq", "rtptime"].map((name) =>
      Number(new RegExp(`;\\s*${name}=(\\d+)`).exec(entry)?.[1]),
    );
    if (sequence >= 0) this.#firstSequence = this.#sequence = sequence;
    if (!(timestamp >= 0)) return;
    this.#timestamp = timestamp;
    this.#zeroTimestamp = timestamp - Math.round(startSeconds * this.media.clockRate);
  }

  /** `seconds` is the packet's time by its arrival, for a server that does not say where its clocks start. */
  read(bytes: Buffer, seconds: number): Pulled | undefined {
    const packet = parseRtp(bytes);
    if (packet?.payloadType !== this.media.payloadType) return undefined;
    const { clockRate } = this.media;
    const sequence = unwrap(packet.sequence, 16, this.#sequence ?? packet.sequence);
    const timestamp = unwrap(packet.timestamp, 32, this.#timestamp ?? packet.timestamp);
    if (this.#ssrc === undefined) {
      const [first, zero] = [this.#firstSequence ?? Number.NaN, this.#zeroTimestamp ?? Number.NaN];
      if (!(sequence >= first && sequence <= first + MAX_FIRST_LOSS)) this.#firstSequence = sequence;
      if (!(Math.abs((timestamp - zero) / clockRate - seconds) < BELIEVABLE_SECONDS.rtpInfo))
        this.#zeroTimestamp = timestamp - Math.round(seconds * clockRate);
    } else if (packet.ssrc !== this.#ssrc || sequence < (this.#sequence ?? 0) - MAX_MISORDER) {
      if (++this.#strays > MAX_STRAYS) throw new Error("it has restarted a track");
      return undefined;
    }
    [this.#ssrc, this.#sequence, this.#timestamp, this.#strays] = [packet.ssrc, sequence, timestamp, 0];
    const number = sequence - (this.#firstSequence ?? 0);
    return number < 0
      ? undefined
      : {
          track: this.index,
          number,
          time: timestamp - (this.#zeroTimestamp ?? 0),
          marker: packet.marker,
          payload: packet.payload,
        };
  }

  /** With a `lead`, this track is kept in step with that one, as a live source's clocks drift. */
  hearRtcp(packet: Buffer, lead: SourceTrack | undefined): void {
    const { bye, packets, seconds, rtpTime } = readRtcp(packet) ?? {};
    if (bye) [this.hasEnded, this.sentPackets] = [true, packets];
    if (!seconds || rtpTime === undefined || this.#ssrc === undefined || this.#zeroTimestamp === undefined) return;
    const { clockRate } = this.media;
    this.#zeroSeconds = seconds - (unwrap(rtpTime, 32, this.#timestamp ?? 0) - this.#zeroTimestamp) / clockRate;
    const drift = lead ? this.#zeroSeconds - (lead.#zeroSeconds ?? Number.NaN) : 0;
    if (Math.abs(drift) > DRIFT_SECONDS && Math.abs(drift) < BELIEVABLE_SECONDS.report)
      this.#zeroTimestamp -= Math.round(drift * clockRate);
  }
}
