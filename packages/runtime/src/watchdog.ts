/** Pings and reminders alone stay below this, and are no sign that a call is queued behind other bytes. */
const BUSY_BYTES = 1024;

/** Barks after a silence. Slow is not dead: while bytes arrive on the connection, it keeps waiting. */
export class Watchdog {
  readonly #timer: NodeJS.Timeout;
  #heardBytes: number;
  #isFed = false;

  constructor(
    silenceMs: number,
    onSilence: () => void,
    private readonly heardBytes: () => number = () => 0,
  ) {
    this.#heardBytes = heardBytes();
    const judge = (): void => {
      if (this.#isFed) return;
      if (heardBytes() - this.#heardBytes > BUSY_BYTES) this.feed();
      else onSilence();
    };
    this.#timer = setTimeout(() => {
      this.#isFed = false;
      // If it was this process that stood still, what has come meanwhile is read first.
      setImmediate(judge);
    }, silenceMs);
  }

  feed(): void {
    this.#isFed = true;
    this.#heardBytes = this.heardBytes();
    this.#timer.refresh();
  }

  stop(): void {
    this.#isFed = true;
    clearTimeout(this.#timer);
  }
}
