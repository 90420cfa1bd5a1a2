import { type Media, parseRtp, type RtpPacket, readRtcp, unwrap } from "@covey/rtsp";

/** Packets that do not fit, and none that does, for this long or this many: the server has restarted the track. */
const PROBATION = { seconds: 0.2, packets: 2048 };
/** A timestamp further than this from where it should be is of another clock. */
const JUMP_SECONDS = { sameSsrc: 10, newSsrc: 0.5 };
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
  /** When the latest packet that fitted came, and the highest number and time so far. */
  #latest = { seconds: 0, number: -1, time: 0 };
  #strays: { packet: RtpPacket; seconds: number }[] = [];

  constructor(
    readonly media: Media,
    private readonly index: number,
    private readonly isLive: boolean,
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
  read(bytes: Buffer, seconds: number): Pulled[] {
    const packet = parseRtp(bytes);
    if (packet?.payloadType !== this.media.payloadType) return [];
    if (this.#ssrc === undefined) this.#checkRtpInfo(packet, seconds);
    else if (!this.#fits(packet, seconds)) return this.#holdStray(packet, seconds);
    this.#strays.length = 0;
    return this.#take(packet, seconds);
  }

  #unwrap({ sequence, timestamp }: RtpPacket): [sequence: number, timestamp: number] {
    return [unwrap(sequence, 16, this.#sequence ?? sequence), unwrap(timestamp, 32, this.#timestamp ?? timestamp)];
  }

  #checkRtpInfo(packet: RtpPacket, seconds: number): void {
    const { clockRate } = this.media;
    const [sequence, timestamp] = this.#unwrap(packet);
    const [first, zero] = [this.#firstSequence ?? Number.NaN, this.#zeroTimestamp ?? Number.NaN];
    if (!(sequence >= first && sequence <= first + MAX_FIRST_LOSS)) this.#firstSequence = sequence;
    if (!(Math.abs((timestamp - zero) / clockRate - seconds) < BELIEVABLE_SECONDS.rtpInfo))
      this.#zeroTimestamp = timestamp - Math.round(seconds * clockRate);
  }

  /** Whether a packet goes on from the one before, under whatever SSRC. */
  #fits(packet: RtpPacket, seconds: number): boolean {
    const [sequence, timestamp] = this.#unwrap(packet);
    const step = sequence - (this.#sequence ?? 0);
    const stepSeconds = (timestamp - (this.#timestamp ?? 0)) / this.media.clockRate;
    const isOnTime = (slack: number): boolean =>
      stepSeconds > -slack && stepSeconds < seconds - this.#latest.seconds + slack;
    return packet.ssrc === this.#ssrc
      ? step >= -MAX_MISORDER && (!this.isLive || isOnTime(JUMP_SECONDS.sameSsrc))
      : step === 1 && isOnTime(JUMP_SECONDS.newSsrc);
  }

  /** Strays are kept until it is clear whether they are a new start, whose first packets are its key frame. */
  #holdStray(packet: RtpPacket, seconds: number): Pulled[] {
    if (this.#strays[0]?.packet.ssrc !== packet.ssrc) this.#strays.length = 0;
    this.#strays.push({ packet, seconds });
    // A BYE may have been for the old SSRC alone.
    if (this.isLive) this.hasEnded = false;
    const [first] = this.#strays;
    if (seconds - first.seconds < PROBATION.seconds && this.#strays.length < PROBATION.packets) return [];
    // There is no telling what a film has lost or repeated.
    if (!this.isLive) throw new Error("it has restarted a track");

    const pauseTicks = Math.max(1, Math.round((first.seconds - this.#latest.seconds) * this.media.clockRate));
    ({ sequence: this.#sequence, timestamp: this.#timestamp } = first.packet);
    this.#firstSequence = first.packet.sequence - (this.#latest.number + 1);
    this.#zeroTimestamp = first.packet.timestamp - (this.#latest.time + pauseTicks);
    this.#zeroSeconds = undefined;
    return this.#strays.splice(0).flatMap((stray) => this.#take(stray.packet, stray.seconds));
  }

  #take(packet: RtpPacket, seconds: number): Pulled[] {
    [this.#sequence, this.#timestamp] = this.#unwrap(packet);
    this.#ssrc = packet.ssrc;
    const number = this.#sequence - (this.#firstSequence ?? 0);
    const time = this.#timestamp - (this.#zeroTimestamp ?? 0);
    this.#latest = { seconds, number: Math.max(number, this.#latest.number), time: Math.max(time, this.#latest.time) };
    return number < 0 ? [] : [{ track: this.index, number, time, marker: packet.marker, payload: packet.payload }];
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
