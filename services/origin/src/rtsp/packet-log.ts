import { crc32 } from "node:zlib";
import type { Pulled } from "./source-track.ts";

/** About five hours at 5 Mbit/s. */
const MAX_PACKETS = 8_000_000;
/** A jump in sequence numbers beyond this is not a loss (RFC 3550, appendix A.1). */
const MAX_DROPOUT = 3000;

const LOST = -1;
/** A server may skip a number: GStreamer does, for sound that an edit list hides. */
const UNSENT = -2;

/** The packet index of one track while it is being recorded: where each packet lies in the spool, and which are lost. */
export class PacketLog {
  /** By packet number. A negative offset is LOST or UNSENT. */
  readonly offsets: number[] = [];
  readonly lengths: number[] = [];
  readonly times: number[] = [];
  readonly checksums: number[] = [];
  /** False while packets may be missing after the last that came. */
  isEndKnown = false;

  has(number: number): boolean {
    return this.offsets[number] >= 0;
  }

  /** False for a repeat or a stray. */
  add({ number, time, payload }: Pulled, offset: number): boolean {
    if (this.has(number) || number > this.offsets.length + MAX_DROPOUT) return false;
    if (number >= MAX_PACKETS) throw new Error(`a track of over ${MAX_PACKETS} packets cannot be recorded`);
    this.extendTo(number + 1);
    this.offsets[number] = offset;
    this.lengths[number] = payload.length;
    this.times[number] = time;
    this.checksums[number] = crc32(payload);
    return true;
  }

  extendTo(count: number): void {
    while (this.offsets.length < count) {
      this.offsets.push(LOST);
      this.times.push(this.times.at(-1) ?? 0);
      for (const column of [this.lengths, this.checksums]) column.push(0);
    }
  }

  /** To be called for numbers that a play over TCP has skipped too. */
  markUnsent(from: number, to: number): void {
    for (let number = Math.max(0, from); number < Math.min(to, this.offsets.length); number++)
      if (!this.has(number)) this.offsets[number] = UNSENT;
  }

  /** The numbers of the lost packets; and the next number, if the end is in doubt. */
  losses(): number[] {
    const lost = this.offsets.flatMap((offset, number) => (offset === LOST ? number : []));
    return this.isEndKnown ? lost : [...lost, this.offsets.length];
  }
}

/**
 * Finds a log's lost packets in a second play of the same part. That play has its own numbers and times, and servers
 * are vague about where a seek lands, so the two are lined up by content: a run of packets fills a gap only when the
 * packets on both sides of it match.
 */
export class Splicer {
  /** Packet numbers by checksum; -1 for one that is not unique. */
  readonly #numbers = new Map<number, number>();
  #shift: { number: number; time: number } | undefined;
  #next = 0;
  #pending: Pulled[] = [];
  /** How far the second play has been matched. */
  reached = -1;

  constructor(
    private readonly log: PacketLog,
    /** The packets worth lining up by. */
    [from, to]: [number, number],
    private readonly isFromTop: boolean,
  ) {
    for (let number = Math.max(0, from); number < to; number++) {
      if (log.has(number))
        this.#numbers.set(log.checksums[number], this.#numbers.has(log.checksums[number]) ? -1 : number);
    }
  }

  /** Returns the lost packets that this one has confirmed, renumbered for the log. */
  push(packet: Pulled): Pulled[] {
    const { log } = this;
    const checksum = crc32(packet.payload);
    const expected = packet.number + (this.#shift?.number ?? (this.isFromTop && this.reached < 0 ? 0 : Number.NaN));
    if (expected >= 0) log.markUnsent(expected - (packet.number - this.#next), expected);
    this.#next = packet.number + 1;
    if (expected >= 0 && !log.has(expected)) {
      if (this.#pending.length <= MAX_DROPOUT) this.#pending.push(packet);
      return [];
    }
    const isInStep = log.checksums[expected] === checksum;
    const number = isInStep ? expected : (this.#numbers.get(checksum) ?? -1);
    this.#shift = number < 0 ? undefined : { number: number - packet.number, time: log.times[number] - packet.time };
    this.reached = Math.max(0, this.reached, number);
    if (!isInStep) this.#pending = [];
    return this.#takePending();
  }

  /** The play has reached the title's end, which confirms what came after the last match. */
  end(): Pulled[] {
    // With more than that pending, some were not kept.
    this.log.isEndKnown ||= this.#shift !== undefined && this.#pending.length <= MAX_DROPOUT;
    return this.#takePending();
  }

  #takePending(): Pulled[] {
    const shift = this.#shift;
    const pending = this.#pending.splice(0);
    return shift
      ? pending.map((packet) => ({ ...packet, number: packet.number + shift.number, time: packet.time + shift.time }))
      : [];
  }
}
