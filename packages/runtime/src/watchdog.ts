import { awakeMs } from "./awake-clock.ts";

/** Pings and reminders alone stay below this, and are no sign that a call is queued behind other bytes. */
const BUSY_BYTES = 1024;

/**
 * Barks after a silence. Slow is not dead: while bytes arrive on the connection, it keeps waiting. Nor does time count
 * in which this process stood still.
 */
export class Watchdog {
  #timer: NodeJS.Timeout | undefined;
  #heardBytes = 0;
  #fedMs = 0;
  #isStopped = false;

  constructor(
    private readonly silenceMs: number,
    private readonly onSilence: () => void,
    private readonly heardBytes: () => number = () => 0,
  ) {
    this.feed();
  }

  feed(): void {
    this.#fedMs = awakeMs();
    this.#heardBytes = this.heardBytes();
    this.#judgeIn(this.silenceMs);
  }

  stop(): void {
    this.#isStopped = true;
    clearTimeout(this.#timer);
  }

  #judgeIn(ms: number): void {
    // What has come meanwhile is read first.
    if (!this.#isStopped) this.#timer ??= setTimeout(() => setImmediate(() => this.#judge()), ms);
  }

  #judge(): void {
    if (this.#isStopped) return;
    this.#timer = undefined;
    const leftMs = this.#fedMs + this.silenceMs - awakeMs();
    if (leftMs > 0) this.#judgeIn(Math.ceil(leftMs));
    else if (this.heardBytes() - this.#heardBytes > BUSY_BYTES) this.feed();
    else this.onSilence();
  }
}
