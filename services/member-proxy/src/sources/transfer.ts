import type { ByteRange } from "@covey/media";
import { type Deadline, flatDeadline, mostUrgent } from "@covey/policy";
import { type Title, Urgency } from "@covey/proto";
import { Notifier } from "@covey/runtime";
import { Gaps } from "@covey/uplink";
import type { Extent } from "../store/checked-file.ts";
import { SpareBuffers } from "../system/spare-buffers.ts";
import type { Pace } from "./pace.ts";

const NOTHING = Buffer.alloc(0);
const spares = new SpareBuffers(16);

/** What one reader wants of a title. */
export interface Need extends ByteRange {
  pace: Pace;
}

/** One block on its way here, in any order. Any number of readers take its bytes as they arrive. */
export class Transfer {
  /** Fires when bytes arrive or the transfer ends. */
  readonly changed = new Notifier();
  readonly needs = new Set<Need>();
  readonly stop = new AbortController();
  failure: Error | undefined;
  /** True once the block has been offered to the cache, or the fetch has failed. */
  isOver = false;
  isStored = false;
  /** It comes from a member that is being drained, so ours will be the only copy. */
  isAdopted = false;
  /** Everyone who wanted its bytes has had them. */
  isSpent = false;
  /** A reader has had all that it wanted of the block. The rest is fetched as a fill, since only whole blocks are kept. */
  isWorthFinishing = false;
  /** Here, and in `read`, positions count from the block's start. */
  readonly #gaps: Gaps;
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
  ) {
    this.#gaps = new Gaps(length);
  }

  get isForViewer(): boolean {
    return this.urgency !== Urgency.FILL;
  }

  get isWanted(): boolean {
    return this.needs.size > 0 || this.isWorthFinishing;
  }

  get isWhole(): boolean {
    return this.#gaps.isEmpty;
  }

  /** How many of its first bytes are here. */
  get received(): number {
    return this.#gaps.next(0);
  }

  get bytes(): Buffer {
    return this.#bytes.subarray(0, this.received);
  }

  get missing(): ByteRange[] {
    return this.#gaps.all.map(({ start, end }) => ({ start: this.start + start, end: this.start + end }));
  }

  /** Copies of what has come. */
  get extents(): Extent[] {
    const bounds = [0, ...this.#gaps.all.flatMap(({ start, end }) => [start, end]), this.length];
    return Array.from({ length: bounds.length / 2 }, (_, i) => ({
      offset: this.start + bounds[2 * i],
      bytes: Buffer.from(this.#bytes.subarray(bounds[2 * i], bounds[2 * i + 1])),
    })).filter(({ bytes }) => bytes.length > 0);
  }

  /** The first of a range's bytes in this block that has yet to come. */
  firstMissing({ start, end }: ByteRange): number | undefined {
    const position = this.start + this.#gaps.next(Math.max(0, start - this.start));
    return position < Math.min(end, this.start + this.length) ? position : undefined;
  }

  deadline(nowMs: number): Deadline {
    const deadlines = [...this.needs].flatMap((need) => {
      const position = this.firstMissing(need);
      if (position === undefined) return [];
      const deadline = need.pace(position, nowMs);
      return { ...deadline, to: Math.min(deadline.to, need.end, this.start + this.length) };
    });
    return mostUrgent(deadlines) ?? flatDeadline(this.isWanted ? "fill" : "paused");
  }

  /** Whether a player that has jumped into the film cannot start without it. */
  holdsUpSeek(nowMs: number): boolean {
    return [...this.needs].some((need) => {
      const position = need.start > 0 ? this.firstMissing(need) : undefined;
      return position !== undefined && need.pace(position, nowMs).burstBytes > 0;
    });
  }

  /** Takes bytes by their position in the title. Those that are here already are never overwritten. */
  put(position: number, bytes: Buffer): void {
    const at = position - this.start;
    for (const { start, end } of this.#gaps.fill(at, at + bytes.length)) {
      // Not before now, so that a transfer waiting in a queue costs no memory.
      if (this.#bytes === NOTHING) this.#bytes = spares.take(this.length);
      bytes.copy(this.#bytes, start, start - at, end - at);
    }
    this.changed.notify();
  }

  /** A lower number is more urgent. */
  hurry(urgency: Urgency): boolean {
    if (urgency >= this.urgency) return false;
    this.urgency = urgency;
    return true;
  }

  /** Lets the bytes go, so that a slow reader does not keep them in memory. */
  markStored(): void {
    this.isStored = true;
    if (this.#bytes !== NOTHING) spares.giveBack(this.#bytes);
    this.#bytes = NOTHING;
  }

  end(failure?: Error): void {
    this.failure = failure;
    this.isOver = true;
    this.changed.notify();
  }

  /** Waits for the byte at `from`, and returns a copy of it with whatever has arrived behind it, up to `to`. */
  async read(from: number, to: number, signal: AbortSignal): Promise<Buffer> {
    while (this.#gaps.next(from) === from) {
      if (this.failure) throw this.failure;
      signal.throwIfAborted();
      await this.changed.next(signal);
    }
    return Buffer.from(this.#bytes.subarray(from, Math.min(to, this.#gaps.next(from))));
  }

  async over(signal: AbortSignal): Promise<void> {
    while (!this.isOver && !signal.aborted) await this.changed.next(signal);
    signal.throwIfAborted();
    if (this.failure) throw this.failure;
  }
}
