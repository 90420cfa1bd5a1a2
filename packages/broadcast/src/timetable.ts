import { type ByteRange, firstNeeds, type MediaIndex } from "@covey/media";
import { PAYLOAD_BYTES } from "@covey/uplink";

const CELL_BYTES = 8 * PAYLOAD_BYTES;
/** A key frame is spread out over the time before it, so that no channel exceeds this many times the mean rate. */
const PEAK_FACTOR = 4;

/**
 * When each cell of a file is sent: a lead before it plays, which suits a title of any varying rate. Senders and
 * listeners each work it out from the index, so it must never change for a given index and lead.
 */
export class Timetable {
  /** In seconds, ascending. A cell's place is its position here. Headers and the first frames come before 0. */
  readonly times: Float64Array;
  readonly #cells: Uint32Array;
  readonly #places: Uint32Array;

  constructor(
    index: MediaIndex,
    readonly sizeBytes: number,
    readonly leadSeconds: number,
  ) {
    const needs = firstNeeds(index, sizeBytes, CELL_BYTES);
    // What no track needs goes with the bytes before it, so that reading the file in order is never held up.
    for (const [cell, need] of needs.entries())
      needs[cell] = Math.max(
        -1,
        need < Number.POSITIVE_INFINITY ? Math.min(need, index.durationSeconds) : (needs[cell - 1] ?? 0),
      );
    this.#cells = Uint32Array.from(needs.keys()).sort((a, b) => needs[a] - needs[b] || a - b);
    this.#places = new Uint32Array(needs.length);
    this.times = Float64Array.from(this.#cells, (cell, place) => {
      this.#places[cell] = place;
      return needs[cell] - leadSeconds;
    });
    const cellSeconds = index.durationSeconds / needs.length / PEAK_FACTOR;
    for (let place = needs.length - 2; place >= 0; place--)
      this.times[place] = Math.min(this.times[place], this.times[place + 1] - cellSeconds);
  }

  /** The place of the first cell that is sent at or after a time. */
  placeAt(seconds: number): number {
    let [low, high] = [0, this.times.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.times[middle] < seconds) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  placeOf(position: number): number {
    return this.#places[Math.floor(position / CELL_BYTES)];
  }

  rangeAt(place: number): ByteRange {
    const start = this.#cells[place] * CELL_BYTES;
    return { start, end: Math.min(this.sizeBytes, start + CELL_BYTES) };
  }

  bytesBefore(seconds: number): number {
    return Math.min(this.sizeBytes, this.placeAt(seconds) * CELL_BYTES);
  }
}
