import { type Title, Urgency } from "@covey/proto";
import { Notifier } from "@covey/runtime";

const NOTHING = Buffer.alloc(0);

/** One block on its way here. Any number of readers take its bytes as they arrive. */
export class Transfer {
  /** Fires when bytes arrive, the transfer ends or its urgency rises. */
  readonly changed = new Notifier();
  received = 0;
  failure: Error | undefined;
  /** True once the block has been offered to the cache, or the fetch has failed. */
  isOver = false;
  isStored = false;
  /** It comes from a member that is being drained, so ours will be the only copy. */
  isAdopted = false;
  /** Everyone who wanted its bytes has had them. */
  isSpent = false;
  #bytes: Buffer = NOTHING;

  constructor(
    readonly title: Title,
    readonly block: number,
    /** Where the block lies in the title. */
    readonly start: number,
    readonly length: number,
    public urgency: Urgency,
    /** Whether another member will be asked as the title's home, should no holder have the block. */
    readonly goesThroughHome: boolean,
  ) {}

  get isForViewer(): boolean {
    return this.urgency !== Urgency.FILL;
  }

  get bytes(): Buffer {
    return this.#bytes.subarray(0, this.received);
  }

  append(chunk: Buffer): void {
    // Not before now, so that a transfer waiting in a queue costs no memory.
    if (this.received === 0) this.#bytes = Buffer.allocUnsafeSlow(this.length);
    this.received += chunk.copy(this.#bytes, this.received);
    this.changed.notify();
  }

  /** A lower number is more urgent. */
  hurry(urgency: Urgency): boolean {
    if (urgency >= this.urgency) return false;
    this.urgency = urgency;
    this.changed.notify();
    return true;
  }

  /** Lets the bytes go, so that a slow reader does not keep them in memory. */
  markStored(): void {
    this.isStored = true;
    this.#bytes = NOTHING;
  }

  end(failure?: Error): void {
    this.failure = failure;
    this.isOver = true;
    this.changed.notify();
  }

  /** Waits for the byte at `from`, and returns it with whatever has arrived behind it, up to `to`. */
  async read(from: number, to: number, signal: AbortSignal): Promise<Buffer> {
    while (this.received <= from) {
      if (this.failure) throw this.failure;
      signal.throwIfAborted();
      await this.changed.next(signal);
    }
    return this.bytes.subarray(from, to);
  }

  async over(signal: AbortSignal): Promise<void> {
    while (!this.isOver && !signal.aborted) await this.changed.next(signal);
    signal.throwIfAborted();
    if (this.failure) throw this.failure;
  }
}
