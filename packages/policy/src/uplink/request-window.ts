/** With its headers, this fits the ten packets that TCP may send at once on a new or idle connection. */
export const MIN_PIECE_BYTES = 12 * 1024;
export const MAX_PIECE_BYTES = 1024 * 1024;
const MIN_FLIGHTS = 4;
export const MAX_FLIGHTS = 48;
/** Requests beyond the window are earned by those within it, or else a claim of urgency could shut out all others. */
const EXTRAS = { least: 0, most: 8, step: 0.125 };
const FIRST_WINDOW_BYTES = 2 * MIN_PIECE_BYTES;
/** The spacing of the first answer's packets shows the link's rate, and is believed up to this many times the rate seen. */
const FIRST_GAIN = 8;
/** The window spans so many round trips: more while first bytes meet no queue, as when loss holds TCP back. */
const TRIPS = { least: 1, most: 6, step: 0.125 };
/** And this much besides: more while answers come in bursts and gaps, as from a server that is slow to begin. */
const SLACK_MS = { least: 20, most: 300, step: 20 };
/** Loss holds a connection to so many bytes a round trip, so a longer path needs more connections. */
const MS_A_FLIGHT = 20;
const SILENT_MS = 1000;
/** 64 kbit/s, in bytes a millisecond. */
const SLOWEST_RATE = 8;
const KEPT_WAITS = 5;

/** One request, from when it is sent until its last byte. */
export interface Flight {
  readonly bytes: number;
  readonly askedMs: number;
  /** As things stood when it was sent. */
  readonly before: { receivedBytes: number; bytesInFlight: number; spanMs: number; wasBusy: boolean };
  bytesLeft: number;
  /** When its first and its latest bytes came. */
  heard?: { firstMs: number; lastMs: number };
}

/**
 * How much a receiver may have asked for and not yet got: enough to fill the link, and little more, since what has been
 * asked for can no longer give way to something more urgent. As in BBR, that is the best recent rate times a span of time.
 */
export class RequestWindow {
  readonly #flights = new Set<Flight>();
  #receivedBytes = 0;
  #heardMs = 0;
  /** The best rates, in bytes a millisecond, in this span and the one before. */
  #rates = { latest: 0, earlier: 0, sinceMs: 0 };
  /** The latest times to a first byte. */
  readonly #waitsMs: number[] = [];
  /** The time to a first byte with nothing of ours in the way. */
  #roundTripMs = 0;
  #trips = 3;
  #slackMs = 100;
  #extras = EXTRAS.most;
  #isDraining = false;

  get pieceBytes(): number {
    const flights = clamp((this.#trips * this.#roundTripMs) / MS_A_FLIGHT, MIN_FLIGHTS, MAX_FLIGHTS);
    return clamp(Math.floor(this.#windowBytes / flights), MIN_PIECE_BYTES, MAX_PIECE_BYTES);
  }

  hasRoom(nowMs: number): boolean {
    const bytes = this.#bytesInFlight(nowMs);
    return this.#flights.size < MAX_FLIGHTS && (bytes === 0 || (!this.#isDraining && bytes < this.#windowBytes));
  }

  /** Whether a viewer who waits, and has nothing on its way, may go beyond the window. */
  hasExtraRoom(nowMs: number): boolean {
    const mostBytes = 2 * (this.#windowBytes + this.pieceBytes);
    return this.#extras >= 1 && this.#bytesInFlight(nowMs) < mostBytes;
  }

  ask(bytes: number, nowMs: number): Flight {
    this.#extras = this.hasRoom(nowMs) ? nudge(this.#extras, true, EXTRAS) : this.#extras - 1;
    const bytesInFlight = this.#bytesInFlight(nowMs);
    const wasBusy = 2 * (bytesInFlight + bytes) >= this.#windowBytes || 2 * this.#flights.size >= MAX_FLIGHTS;
    const before = { receivedBytes: this.#receivedBytes, bytesInFlight, spanMs: this.#spanMs, wasBusy };
    const flight = { bytes, askedMs: nowMs, before, bytesLeft: bytes };
    this.#flights.add(flight);
    return flight;
  }

  receive(flight: Flight, bytes: number, nowMs: number): void {
    if (!flight.heard) this.#noteWait(flight, nowMs);
    this.#heardMs = nowMs;
    flight.heard = { firstMs: flight.heard?.firstMs ?? nowMs, lastMs: nowMs };
    flight.bytesLeft -= bytes;
    this.#receivedBytes += bytes;
    if (flight.bytesLeft > 0) return;
    const transferMs = nowMs - flight.heard.firstMs;
    this.#noteRate(flight, transferMs, nowMs);
    // No answer can outrun a link that we fill.
    const isBurst = flight.bytes > 1.5 * this.#rate * transferMs;
    this.#slackMs = nudge(this.#slackMs, isBurst, SLACK_MS);
  }

  /** The request is over, whether or not all of it came. */
  end(flight: Flight): void {
    this.#flights.delete(flight);
  }

  get #spanMs(): number {
    return this.#trips * this.#roundTripMs + this.#slackMs;
  }

  get #rate(): number {
    return Math.max(this.#rates.latest, this.#rates.earlier);
  }

  get #windowBytes(): number {
    return this.#rate * this.#spanMs || FIRST_WINDOW_BYTES;
  }

  /** A request that has fallen silent takes none of the link, and must not hold up the rest. */
  #bytesInFlight(nowMs: number): number {
    let [owed, live] = [0, 0];
    for (const { bytesLeft } of this.#flights) owed += bytesLeft;
    const sinceMs = nowMs - SILENT_MS - this.#roundTripMs - owed / (this.#rate || SLOWEST_RATE);
    for (const { heard, askedMs, bytesLeft } of this.#flights)
      if ((heard?.lastMs ?? askedMs) > sinceMs) live += bytesLeft;
    return live;
  }

  #noteWait({ bytes, askedMs, before }: Flight, nowMs: number): void {
    const waitMs = nowMs - askedMs;
    if (this.#waitsMs.push(waitMs) > KEPT_WAITS) this.#waitsMs.shift();
    // The median, since a lost packet or a new connection makes a single wait long.
    const usualMs = this.#waitsMs.toSorted((a, b) => a - b)[(this.#waitsMs.length - 1) >> 1] ?? waitMs;
    const idleMs = Math.min(waitMs, nowMs - this.#heardMs);
    // If the link ran dry before the only answer began, the wait was not spent behind our own bytes.
    const wasAlone = this.#flights.size === 1 && idleMs > waitMs / 8;
    if (wasAlone || (this.#isDraining && before.bytesInFlight === 0)) {
      this.#roundTripMs = Math.min(waitMs, usualMs);
      this.#isDraining = false;
      return;
    }
    this.#roundTripMs = Math.min(this.#roundTripMs || usualMs, usualMs);
    if (before.wasBusy && idleMs > 5 + (2 * MIN_PIECE_BYTES) / this.#rate)
      this.#slackMs = Math.min(SLACK_MS.most, this.#slackMs + 4 * idleMs);
    const isQueued = usualMs > 1.25 * this.#roundTripMs + 10;
    // A change shows only a window later, so a window's answers together add about one round trip. A long queue is about
    // to overflow, and takes away several.
    const tripsAWindow = clamp(4 * (usualMs / this.#roundTripMs - 1) || 0, 1, 4);
    const step = Math.min(TRIPS.step, (tripsAWindow * bytes) / this.#windowBytes);
    this.#trips = nudge(this.#trips, !isQueued, { ...TRIPS, step });
    // Our own bytes cannot explain such waits. Either the link has faded, or the delay is the server's or someone else's
    // and to shrink for it would starve us. A request that goes alone tells which.
    if (Math.min(...this.#waitsMs) > 1.25 * Math.max(before.spanMs, this.#spanMs, SLACK_MS.most))
      this.#isDraining = true;
  }

  #noteRate({ bytes, askedMs, before }: Flight, transferMs: number, nowMs: number): void {
    const tookMs = Math.max(1, nowMs - askedMs);
    let rate = (this.#receivedBytes - before.receivedBytes) / tookMs;
    if (this.#rate === 0 && transferMs > 0) rate = clamp(bytes / transferMs, rate, FIRST_GAIN * rate);
    // A low rate says nothing of the link if little was asked of it and that came in good time.
    const isTelling = before.wasBusy || tookMs > this.#spanMs;
    if (isTelling && nowMs - this.#rates.sinceMs > this.#spanMs)
      this.#rates = { latest: 0, earlier: this.#rates.latest, sinceMs: nowMs };
    this.#rates.latest = Math.max(this.#rates.latest, rate);
  }
}

function nudge(value: number, isUp: boolean, { least, most, step }: typeof TRIPS): number {
  return clamp(value + (isUp ? step : -step), least, most);
}

function clamp(value: number, least: number, most: number): number {
  return Math.min(most, Math.max(least, value));
}
