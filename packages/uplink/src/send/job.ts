import { CHUNK_BYTES, type Requester } from "@covey/library";
import { type Candidate, type Deadline, dueMsAt, priorityAt } from "@covey/policy";
import { Notifier } from "@covey/runtime";
import { type Range, startingAt } from "../gaps.ts";
import type { RateLimit } from "./rate-limit.ts";

const PRESSING_MS = 6000;
/** A first read that takes longer is not worth an idle link. */
const OPENING_MS = 250;

export interface Piece {
  position: number;
  bytes: Buffer;
  /** It has been sent before, and is taken for lost. */
  isRepeat?: boolean;
}

export interface JobParts {
  site: string;
  limits: readonly RateLimit[];
  read(
    range: Range,
    signal: AbortSignal,
    requester: Requester,
  ): AsyncIterable<{ data: Buffer }> | Iterable<{ data: Buffer }>;
  /** Called when it has bytes to send, has failed, or has nothing left. */
  onChange(): void;
  count(bytes: number): void;
}

/** One request at the sender: what is left of it, with the next few bytes read and in hand. */
export class Job implements Requester, Candidate {
  readonly site: string;
  readonly limits: readonly RateLimit[];
  /** Sent, and not yet known to have arrived. */
  bytesInFlight = 0;
  isClosed = false;
  #failure: { error: unknown } | undefined;
  #unread: Range[];
  #inHand: Piece[] = [];
  #bytesInHand = 0;
  readonly #repeats: Piece[] = [];
  #reading = new AbortController();
  #openingUntilMs = 0;
  readonly #taken = new Notifier();

  constructor(
    private readonly parts: JobParts,
    ranges: readonly Range[],
    public deadline: Deadline,
  ) {
    this.site = parts.site;
    this.limits = parts.limits;
    this.#unread = ranges.map(({ start, end }) => ({ start, end }));
    void this.#read(this.#reading.signal);
  }

  get hasBytes(): boolean {
    return this.#repeats.length + this.#inHand.length > 0;
  }

  get position(): number {
    const [queue, at] = this.#next();
    const piece = queue.at(at);
    return piece && this.#isAwaited(piece) ? Math.max(piece.position, this.deadline.from) : (piece?.position ?? 0);
  }

  /** Nothing is left to send, unless something turns out to be lost. */
  get isSent(): boolean {
    return !this.hasBytes && this.#unread.length === 0;
  }

  /** Set once the bytes that were read before the failure have gone. */
  get failure(): { error: unknown } | undefined {
    return this.hasBytes ? undefined : this.#failure;
  }

  /** Whether its first bytes are being read, and are likely to be in hand soon. */
  isOpening(nowMs: number): boolean {
    return nowMs < this.#openingUntilMs && !this.hasBytes;
  }

  /** Whether its viewer is short of film. */
  isPressing(nowMs: number): boolean {
    const { deadline, position } = this;
    return priorityAt(deadline, position) === "play" && dueMsAt(deadline, position, nowMs) < nowMs + PRESSING_MS;
  }

  /** To be called only while it has bytes. */
  take(maxBytes: number): Piece {
    const [queue, at] = this.#next();
    const { position, bytes, isRepeat } = queue[at];
    const piece = { position, bytes: bytes.subarray(0, maxBytes), isRepeat };
    if (bytes.length <= maxBytes) queue.splice(at, 1);
    else queue[at] = { position: position + maxBytes, bytes: bytes.subarray(maxBytes), isRepeat };
    if (!isRepeat) {
      this.parts.count(piece.bytes.length);
      this.#bytesInHand -= piece.bytes.length;
      if (this.#bytesInHand < CHUNK_BYTES) this.#taken.notify();
    }
    return piece;
  }

  /** Has a piece that was lost sent again. */
  repeat(piece: Piece): void {
    if (this.isClosed) return;
    const after = this.#repeats.findLastIndex(({ position }) => position < piece.position);
    this.#repeats.splice(after + 1, 0, { ...piece, isRepeat: true });
  }

  /** Goes on from the first byte that the deadline names, and comes back for the earlier ones. */
  seek(): void {
    const { from } = this.deadline;
    const held = this.#inHand.map(({ position, bytes }) => ({ start: position, end: position + bytes.length }));
    const unsent = [...held, ...this.#unread];
    const ordered = startingAt(unsent, from);
    if (this.#failure || ordered[0]?.start === unsent[0]?.start) return;
    this.#reading.abort();
    [this.#unread, this.#inHand, this.#bytesInHand, this.#reading] = [ordered, [], 0, new AbortController()];
    void this.#read(this.#reading.signal);
  }

  close(): void {
    this.isClosed = true;
    this.#reading.abort();
    this.#inHand.length = this.#repeats.length = 0;
  }

  /**
   * Where the next piece waits. A repeat goes first only if it is awaited. One that did arrive after all lies behind
   * the deadline and counts as a fill, so it must not stand in front of bytes that are due.
   */
  #next(): [queue: Piece[], at: number] {
    const awaited = this.#repeats.findIndex((piece) => this.#isAwaited(piece));
    if (awaited >= 0) return [this.#repeats, awaited];
    return [this.#inHand.length > 0 ? this.#inHand : this.#repeats, 0];
  }

  #isAwaited({ position, bytes }: Piece): boolean {
    return position < this.deadline.to && position + bytes.length > this.deadline.from;
  }

  async #read(signal: AbortSignal): Promise<void> {
    this.#openingUntilMs = performance.now() + OPENING_MS;
    try {
      // Whoever makes the job has it in place before it is heard from.
      await undefined;
      while (this.#unread.length > 0 && !signal.aborted) {
        const range = this.#unread[0];
        for await (const { data } of this.parts.read({ ...range }, signal, this)) {
          if (signal.aborted) return;
          if (data.length === 0) continue;
          this.#openingUntilMs = 0;
          this.#inHand.push({ position: range.start, bytes: data });
          this.#bytesInHand += data.length;
          range.start += data.length;
          this.parts.onChange();
          while (this.#bytesInHand >= CHUNK_BYTES && !signal.aborted) await this.#taken.next(signal);
        }
        if (!signal.aborted) this.#unread.shift();
      }
    } catch (error) {
      if (!signal.aborted) this.#failure = { error };
    }
    if (!signal.aborted) this.parts.onChange();
  }
}
