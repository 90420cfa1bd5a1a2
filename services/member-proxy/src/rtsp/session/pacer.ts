export const TICK_MS = 12.5;
/** A session sends once in each turn, since a wake-up costs far more than a packet. */
const TICKS_A_TURN = 10;
/** How early a packet may leave. With a turn of 125 ms, none is then over 30 ms late. */
export const LEAD_MS = 95;
/** The least time between two bursts to one viewer, in which it can empty its receive buffer. */
export const BURST_GAP_MS = 2 * TICK_MS;
/** Sessions share one tick of the turn until there are this many, and then spread to further ticks. */
const SLOT_SESSIONS = 64;
/** The ticks of a turn, in the order that they fill, which keeps the busy ones apart. */
const SLOTS = [0, 5, 2, 7, 4, 9, 1, 6, 3, 8];
/** After so long at sending, the event loop gets a turn. */
const SLICE_MS = 4;

export interface Paced {
  /** Sends what is due, and returns when it next wants waking; undefined to sleep until `wakeAt` is called again. */
  wake(nowMs: number): number | undefined;
}

/** The one scheduler for every session: a single timer, and a bucket of sleepers for each coming tick. */
export class Pacer {
  readonly #buckets = new Map<number, Set<Paced>>();
  readonly #ticks = new Map<Paced, number>();
  readonly #slotSessions = SLOTS.map(() => 0);
  #lastTick = 0;
  #timer: NodeJS.Timeout | undefined;
  #nextSlice: NodeJS.Immediate | undefined;
  /** The tick that the timer is set for. While a tick runs, this keeps it from being set. */
  #timerTick = Number.POSITIVE_INFINITY;
  #sessions = 0;

  /** `onBusy` hears when the first session takes a slot, and when the last has left. */
  constructor(private readonly onBusy: (isBusy: boolean) => void = () => {}) {}

  /** Gives a session its tick of each turn, until `leaveSlot`. */
  takeSlot(): number {
    const most = Math.max(SLOT_SESSIONS - 1, Math.min(...this.#slotSessions));
    const slot = SLOTS.find((each) => this.#slotSessions[each] <= most) ?? 0;
    this.#slotSessions[slot]++;
    if (++this.#sessions === 1) this.onBusy(true);
    return slot;
  }

  leaveSlot(slot: number): void {
    this.#slotSessions[slot]--;
    if (--this.#sessions === 0) this.onBusy(false);
  }

  /** The time of a slot's first turn after `afterMs`. */
  turnAfter(afterMs: number, slot: number): number {
    return (slot + TICKS_A_TURN * (1 + Math.floor((afterMs / TICK_MS - slot) / TICKS_A_TURN))) * TICK_MS;
  }

  wakeAt(paced: Paced, atMs: number | undefined): void {
    const oldTick = this.#ticks.get(paced);
    if (oldTick !== undefined) this.#buckets.get(oldTick)?.delete(paced);
    if (atMs === undefined) return void this.#ticks.delete(paced);
    const tick = Math.max(this.#lastTick + 1, Math.floor(atMs / TICK_MS));
    this.#ticks.set(paced, tick);
    const bucket = this.#buckets.get(tick);
    if (bucket) bucket.add(paced);
    else this.#buckets.set(tick, new Set([paced]));
    if (tick < this.#timerTick) this.#setTimer(tick);
  }

  /** Forgets every sleeper and stops the timer, until the next `wakeAt`. */
  close(): void {
    clearTimeout(this.#timer);
    clearImmediate(this.#nextSlice);
    this.#timerTick = Number.POSITIVE_INFINITY;
    this.#buckets.clear();
    this.#ticks.clear();
  }

  #setTimer(tick: number): void {
    clearTimeout(this.#timer);
    this.#timerTick = tick;
    this.#timer = setTimeout(() => this.#runDue(), Math.max(0, Math.ceil(tick * TICK_MS - performance.now())));
  }

  #runDue(): void {
    const beganMs = performance.now();
    const nowMs = Math.max(beganMs, this.#timerTick * TICK_MS);
    this.#lastTick = Math.max(this.#lastTick, Math.floor(nowMs / TICK_MS));
    this.#timerTick = 0;
    this.#timer = undefined;
    for (const tick of [...this.#buckets.keys()].filter((each) => each <= this.#lastTick).sort((a, b) => a - b)) {
      for (const paced of this.#buckets.get(tick) ?? []) {
        if (performance.now() - beganMs > SLICE_MS) {
          // A timer would put the process to sleep, and waking it costs more than several sessions do.
          this.#nextSlice = setImmediate(() => this.#runDue());
          return;
        }
        this.wakeAt(paced, paced.wake(nowMs));
      }
      this.#buckets.delete(tick);
    }
    if (this.#ticks.size === 0) this.close();
    else this.#setTimer(Math.min(...this.#buckets.keys()));
  }
}
