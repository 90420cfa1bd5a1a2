import { unwrap } from "@covey/rtsp";
import { type DataPacket, type Report, TICKS_A_MS } from "./packets.ts";

/** Repeats are told from late packets this far back. Anything older is ignored. */
const REMEMBERED_SERIALS = 8192;
/** The best delay is forgotten by halves, since two clocks drift apart. */
const HALF_MEMORY_MS = 30_000;

/** What a feed's receiver knows of the path, from the packets that have come. */
export class Arrivals {
  readonly totals: Omit<Report, "ssrc" | "serial"> = {
    highestSerial: 0,
    packets: 0,
    bytes: 0,
    arrivedMs: 0,
    queueMs: 0,
  };
  readonly #seen = new Float64Array(REMEMBERED_SERIALS);
  #sentTicks: number | undefined;
  #best = { sinceMs: 0, now: Number.POSITIVE_INFINITY, before: Number.POSITIVE_INFINITY };

  /** False for a packet that has come before. */
  note({ serial, sentMs, bytes }: DataPacket, nowMs: number): boolean {
    const { totals } = this;
    if (this.#seen[serial % REMEMBERED_SERIALS] >= serial) return false;
    this.#seen[serial % REMEMBERED_SERIALS] = serial;
    totals.packets++;
    totals.bytes += bytes.length;
    totals.arrivedMs = nowMs;
    if (serial < totals.highestSerial) return true;

    totals.highestSerial = serial;
    const ticks = Math.round(sentMs * TICKS_A_MS);
    this.#sentTicks = unwrap(ticks, 32, this.#sentTicks ?? ticks);
    const delayMs = nowMs - this.#sentTicks / TICKS_A_MS;
    if (nowMs - this.#best.sinceMs > HALF_MEMORY_MS)
      this.#best = { sinceMs: nowMs, now: delayMs, before: this.#best.now };
    this.#best.now = Math.min(this.#best.now, delayMs);
    totals.queueMs = delayMs - Math.min(this.#best.now, this.#best.before);
    return true;
  }
}
