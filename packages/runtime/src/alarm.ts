/** A sleep that others can cut short, also just before it begins. */
export class Alarm {
  #dueMs = Number.POSITIVE_INFINITY;
  #timer: NodeJS.Timeout | undefined;
  #ring: (() => void) | undefined;

  sleep(ms: number): Promise<void> {
    return new Promise((resolve) => {
      this.#ring = () => {
        this.#dueMs = Number.POSITIVE_INFINITY;
        this.#ring = undefined;
        resolve();
      };
      this.#set(Math.min(this.#dueMs, performance.now() + ms));
    });
  }

  ringWithin(ms: number): void {
    const dueMs = performance.now() + ms;
    if (dueMs < this.#dueMs) this.#set(dueMs);
  }

  #set(dueMs: number): void {
    this.#dueMs = dueMs;
    clearTimeout(this.#timer);
    if (this.#ring) this.#timer = setTimeout(this.#ring, Math.max(0, Math.ceil(dueMs - performance.now())));
  }
}
