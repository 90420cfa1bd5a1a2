import { setImmediate } from "node:timers/promises";
import type { ByteRange } from "@covey/media";
import type { Reception } from "@covey/proto";
import { Notifier, pause } from "@covey/runtime";
import { openPacket } from "@covey/uplink";
import type { ChannelTransport } from "./channel-transport.ts";
import type { Timetable } from "./timetable.ts";
import { nowSeconds } from "./transmitter.ts";

const TICK_MS = 50;
/** A channel is joined this long before its part begins, and a packet this late is taken for lost. */
const GUARD_SECONDS = 0.25;
/** Players read a little out of order, and that is no seek. */
const SEEK_SECONDS = 4;

/** Where a listener's bytes go. */
export interface Store {
  gapsIn(range: ByteRange): ByteRange[];
  put(position: number, bytes: Buffer): void;
  /** Fetches ranges by unicast, and puts them. */
  repair(ranges: ByteRange[]): Promise<void>;
}

/** One reception of one viewer. */
interface Hearing {
  reception: Reception;
  /** When the viewer tuned in, and when the timetable's time 0 is sent. */
  tunedAt: number;
  zeroAt: number;
  /** The places still to be checked for losses. */
  next: number;
  end: number;
}

/** Receives one title for any number of viewers: joins each channel in its time, and repairs what does not come. */
export class Listener {
  /** Fires when bytes arrive, and when what is expected changes. */
  readonly changed = new Notifier();
  readonly #hearings = new Set<Hearing>();
  readonly #joined = new Map<string, { leave(): void; hearings: number }>();
  readonly #repairing = new Set<number>();

  constructor(
    readonly timetable: Timetable,
    private readonly store: Store,
    private readonly transport: ChannelTransport,
  ) {}

  /** Resolves when the receptions are over, or the signal aborts. `toldAt` is when they were received. */
  async tune(receptions: readonly Reception[], toldAt: number, signal: AbortSignal): Promise<void> {
    const hear = (reception: Reception): Promise<void> => {
      const [next, end] = [reception.fromSeconds, reception.toSeconds].map((seconds) =>
        this.timetable.placeAt(seconds),
      );
      return this.#hear({ reception, tunedAt: toldAt, zeroAt: toldAt + reception.zeroInSeconds, next, end }, signal);
    };
    await Promise.all(receptions.map(hear));
  }

  /** Whether a missing byte is on its way. */
  expects(position: number): boolean {
    return this.secondsUntil(position) < Infinity;
  }

  /** How long until a missing byte is sent. At most 0 if it is overdue, and infinite if it is not on its way. */
  secondsUntil(position: number): number {
    const place = this.timetable.placeOf(position);
    if (this.#repairing.has(place)) return 0;
    const zeroAt = this.#hearingsOf(place).reduce((first, each) => Math.min(first, each.zeroAt), Infinity);
    return zeroAt + this.timetable.times[place] - nowSeconds();
  }

  /** Whether a reader of a missing byte has played up to it, and so can wait. One who has jumped ahead cannot. */
  isInTime(position: number, isAtHand: (range: ByteRange) => boolean): boolean {
    const { timetable } = this;
    const place = timetable.placeOf(position);
    if (this.#repairing.has(place)) return true;
    return this.#hearingsOf(place).some(({ tunedAt }) => {
      const played = timetable.placeAt(nowSeconds() - tunedAt);
      for (let before = timetable.placeAt(timetable.times[place] - SEEK_SECONDS) - 1; before >= played; before--) {
        if (!isAtHand(timetable.rangeAt(before))) return false;
      }
      return true;
    });
  }

  #hearingsOf(place: number): Hearing[] {
    return [...this.#hearings].filter(({ next, end }) => next <= place && place < end);
  }

  async #hear(hearing: Hearing, signal: AbortSignal): Promise<void> {
    const { times } = this.timetable;
    const { reception, zeroAt } = hearing;
    const hasChannel = reception.key.length > 0;
    this.#hearings.add(hearing);
    if (hasChannel && hearing.next < hearing.end)
      await pause(Math.max(0, 1000 * (zeroAt + times[hearing.next] - GUARD_SECONDS - nowSeconds())), signal);
    const leave = hasChannel && !signal.aborted ? this.#join(reception) : undefined;
    while (hearing.next < hearing.end && !signal.aborted) {
      const due = Math.min(
        hearing.end,
        this.timetable.placeAt(nowSeconds() - zeroAt + (hasChannel ? -GUARD_SECONDS : GUARD_SECONDS)),
      );
      // After a hold-up, timers run before sockets are read, and packets that wait there would be taken for lost.
      await setImmediate();
      void this.#repair(hearing.next, due);
      hearing.next = Math.max(hearing.next, due);
      await pause(TICK_MS, signal);
    }
    leave?.();
    this.#hearings.delete(hearing);
    this.changed.notify();
  }

  async #repair(from: number, to: number): Promise<void> {
    const places: number[] = [];
    const gaps: ByteRange[] = [];
    for (let place = from; place < to; place++) {
      const found = this.#repairing.has(place) ? [] : this.store.gapsIn(this.timetable.rangeAt(place));
      if (found.length > 0) places.push(place);
      gaps.push(...found);
    }
    if (gaps.length === 0) return;
    for (const place of places) this.#repairing.add(place);
    // If it fails the bytes are no longer expected, and whoever wants them fetches them the ordinary way.
    await this.store.repair(gaps).catch(() => {});
    for (const place of places) this.#repairing.delete(place);
    this.changed.notify();
  }

  #join(reception: Reception): () => void {
    const { key, address, port, subject } = reception;
    const name = `${address} ${port} ${subject} ${key.toString("hex")}`;
    const receive = (datagram: Buffer): void => {
      const packet = openPacket(key, datagram);
      if (!packet) return;
      this.store.put(packet.position, packet.bytes);
      this.changed.notify();
    };
    const joined = this.#joined.get(name) ?? { leave: this.transport.join(reception, receive), hearings: 0 };
    this.#joined.set(name, joined);
    joined.hearings++;
    return () => {
      if (--joined.hearings > 0) return;
      this.#joined.delete(name);
      joined.leave();
    };
  }
}
