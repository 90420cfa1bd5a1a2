import { unwrap } from "@covey/rtsp";
import { type DataPacket, TICKS_A_MS } from "./packets.ts";

/** Repeats are told from late packets this far back. Anything older is ignored. */
const REMEMBERED_SERIALS = 8192;
/** The best delay is forgotten by halves, since two clocks drift apart. */
const HALF_MEMORY_MS = 30_000;

/** What a feed's receiver knows of the path, from the packets that have come. */
export class Arrivals {
  /** `queueMs` is how much longer than at best the latest packet took. */
  readonly totals = { highestSerial: 0, queueMs: 0 };
  readonly #seen = new Float64Array(REMEMBERED_SERIALS);
  #sentTicks: number | undefined;
  #best = { sinceMs: 0, now: Number.POSITIVE_INFINITY, before: Number.POSITIVE_INFINITY };

  has(serial: number): boolean {
    return this.#seen[serial % REMEMBERED_SERIALS] === serial;
  }

  /** False for a packet that has come before. */
  note({ serial, sentMs }: DataPacket, nowMs: number): boolean {
    const { totals } = this;
    if (this.#seen[serial % REMEMBERED_SERIALS] >= serial) return false;
    this.#seen[serial % REMEMBERED_SERIALS] = serial;
    if (serial < totals.highestSerial) return true;

    totals.highestSerial = serial;
    const ticks = Math.round(sentMs * TICKS_A_MS);
    this.#sentTicks = unwrap(ticks, 32, this.#sentTicks ?? ticks);
    const delayMs = nowMs - this.#sentTicks / TICKS_A_MS;
    const ageMs = nowMs - this.#best.sinceMs;
    if (ageMs > HALF_MEMORY_MS)
      this.#best = { sinceMs: nowMs, now: delayMs, before: ageMs > 2 * HALF_MEMORY_MS ? delayMs : this.#best.now };
    this.#best.now = Math.min(this.#best.now, delayMs);
    totals.queueMs = delayMs - Math.min(this.#best.now, this.#best.before);
    return true;
  }
}
