/** How things stood when a chunk left. */
export interface Mark {
  deliveredBytes: number;
  atMs: number;
}

/**
 * A session's rate and round trip, from its receiver's confirmations. As in BBR, each chunk gives the rate since it
 * left, and the best recent one counts.
 */
export class DeliveryRate {
  /** Smoothed, and with all queues in it. */
  rttMs = 0;
  leastRttMs = Number.POSITIVE_INFINITY;
  /** To be set whenever there was more to send than room. Otherwise a low rate says nothing of the link. */
  wasFull = false;
  #now: Mark = { deliveredBytes: 0, atMs: 0 };
  #best = { sinceMs: 0, now: 0, before: 0 };
  #quickest = { sinceMs: 0, now: 0, before: 0 };

  /** In bytes a second; 0 until it is known. */
  get rate(): number {
    return Math.max(this.#best.now, this.#best.before);
  }

  /** A queue on the link delays every chunk. A loss delays only some, and so does not show here. */
  get recentLeastRttMs(): number {
    return Math.min(this.#quickest.now, this.#quickest.before);
  }

  get confirmedMs(): number {
    return this.#now.atMs;
  }

  mark(isFirstInFlight: boolean, nowMs: number): Mark {
    if (isFirstInFlight) this.#now = { ...this.#now, atMs: nowMs };
    return this.#now;
  }

  confirm(bytes: number, sentMs: number, mark: Mark, nowMs: number): void {
    this.#now = { deliveredBytes: this.#now.deliveredBytes + bytes, atMs: nowMs };
    this.leastRttMs = Math.min(this.leastRttMs, nowMs - sentMs);
    if (nowMs - this.#quickest.sinceMs > Math.max(100, this.leastRttMs))
      this.#quickest = { sinceMs: nowMs, now: nowMs - sentMs, before: this.#quickest.now };
    this.#quickest.now = Math.min(this.#quickest.now, nowMs - sentMs);
    // What has sat out an outage, or waited behind a loss, says little of the rest.
    this.rttMs =
      this.rttMs === 0 ? nowMs - sentMs : this.rttMs + Math.min(this.leastRttMs + 50, nowMs - sentMs - this.rttMs) / 16;
    if (this.wasFull && nowMs - this.#best.sinceMs > Math.max(1000, 4 * this.leastRttMs))
      [this.#best, this.wasFull] = [{ sinceMs: nowMs, now: 0, before: this.#best.now }, false];
    const rate = (1000 * (this.#now.deliveredBytes - mark.deliveredBytes)) / Math.max(1, nowMs - mark.atMs);
    this.#best.now = Math.max(this.#best.now, rate);
  }
}
