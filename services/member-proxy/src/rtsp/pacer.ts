export const TICK_MS = 10;

export interface Paced {
  /** Sends what is due, and returns when it next wants waking; undefined to sleep until `wakeAt` is called again. */
  wake(nowMs: number): number | undefined;
}

/** The one scheduler for every session: a single timer, and a bucket of sleepers for each coming tick. */
export class Pacer {
  readonly #buckets = new Map<number, Set<Paced>>();
  readonly #ticks = new Map<Paced, number>();
  #lastTick = 0;
  #timer: NodeJS.Timeout | undefined;

  wakeAt(paced: Paced, atMs: number | undefined): void {
    this.#buckets.get(this.#ticks.get(paced) ?? 0)?.delete(paced);
    if (atMs === undefined) return void this.#ticks.delete(paced);
    if (!this.#timer) {
      this.#lastTick = Math.floor(performance.now() / TICK_MS);
      this.#timer = setInterval(() => this.#runDue(), TICK_MS);
    }
    const tick = Math.max(this.#lastTick + 1, Math.floor(atMs / TICK_MS));
    this.#ticks.set(paced, tick);
    this.#buckets.set(tick, (this.#buckets.get(tick) ?? new Set<Paced>()).add(paced));
  }

  close(): void {
    clearInterval(this.#timer);
    this.#timer = undefined;
    this.#buckets.clear();
    this.#ticks.clear();
  }

  #runDue(): void {
    const nowMs = performance.now();
    const first = this.#lastTick + 1;
    this.#lastTick = Math.floor(nowMs / TICK_MS);
    for (let tick = first; tick <= this.#lastTick; tick++) {
      for (const paced of this.#buckets.get(tick) ?? []) this.wakeAt(paced, paced.wake(nowMs));
      this.#buckets.delete(tick);
    }
    if (this.#ticks.size === 0) this.close();
  }
}
