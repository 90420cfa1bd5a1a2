import { closeSync } from "node:fs";
import { cutIntoBlocks, failureOf, LibraryError } from "@covey/library";
import type { ByteRange } from "@covey/media";
import { readAheadBytes } from "@covey/policy";
import { Reach, type Title, Urgency } from "@covey/proto";
import { pause } from "@covey/runtime";
import { type Pace, paceFor } from "../sources/pace.ts";
import type { Need } from "../sources/transfer.ts";
import type { ActiveReads } from "../store/active-reads.ts";
import type { Cache } from "../store/cache.ts";
import type { Piece } from "../system/piece.ts";
import type { Fetcher, Interest } from "./fetcher.ts";

/** How long a viewer in mid-film waits for an origin that is away, counted from its last byte. */
export const PATIENCE_MS = 30_000;
const RETRY_MS = 500;
const MAX_READ_AHEAD_BLOCKS = 64;
/** Bytes still arriving are handed out in copies of this size, so that a slow reader does not pin whole blocks. */
const COPY_BYTES = 128 * 1024;

export interface ReadOptions {
  signal: AbortSignal;
  /** Without one, the bytes are due at once, unless they are for a fill. */
  pace?: Pace;
  urgency?: Urgency;
  reach?: Reach;
  /** Whether to wait out a restart of the origin, as a viewer in mid-film would rather do. */
  isPatient?(): boolean;
  /** Told, just before each block is read, how many of its bytes will be. */
  onBlock?(block: number, bytes: number): void;
}

/** One reader's way through a title: what it needs, and the fetches that it has a part in, by block. */
interface Reading extends Partial<ReadOptions> {
  title: Title;
  need: Need;
  interests: Map<number, Interest>;
}

/** The one way to a title's bytes, for every protocol, for peers and for fills. */
export class ReadPath {
  readonly blockSize: number;

  constructor(
    private readonly cache: Cache,
    private readonly fetcher: Fetcher,
    private readonly activeReads: ActiveReads,
  ) {
    this.blockSize = cache.blockSize;
  }

  /** The bytes from `start` up to `end`, in order. A piece is good until the next one is asked for. */
  async *read(title: Title, start: number, end: number, options: ReadOptions): AsyncGenerator<Piece, void> {
    const need = { start, end, pace: options.pace ?? paceFor(options.urgency) };
    const reading = { title, need, interests: new Map<number, Interest>(), ...options };
    let release = (): void => {};
    try {
      for (let block = Math.floor(start / this.blockSize); Math.max(start, block * this.blockSize) < end; block++) {
        const base = block * this.blockSize;
        const [from, to] = [Math.max(0, start - base), Math.min(this.blockSize, end - base)];
        const wanted = this.#blocksFrom(base + from, reading);
        const releaseOld = release;
        release = this.activeReads.hold(title, wanted);
        releaseOld();
        options.onBlock?.(block, to - from);
        yield* this.#readBlock(reading, wanted, from, to);
        reading.interests.get(block)?.release();
        reading.interests.delete(block);
      }
    } finally {
      release();
      for (const interest of reading.interests.values()) interest.release();
    }
  }

  /** The first step of `read` for a caller who cannot afford to wait: a block's file, to be used at once. */
  borrow(title: Title, block: number): number | undefined {
    return this.cache.borrow(title, block);
  }

  /** All that `read` would yield, to be used at once, if it lies in one block that can be borrowed. */
  pieceAtHand(title: Title, start: number, end: number, { signal, onBlock }: ReadOptions): Piece | undefined {
    const block = Math.floor(start / this.blockSize);
    const file = end > (block + 1) * this.blockSize || signal.aborted ? undefined : this.borrow(title, block);
    if (file === undefined) return undefined;
    onBlock?.(block, end - start);
    return { file, position: start - block * this.blockSize, length: end - start };
  }

  /** How many bytes some ranges take from each block, in the order that they touch them. */
  blocksOf(ranges: readonly ByteRange[]): Map<number, number> {
    const blocks = new Map<number, number>();
    for (const range of ranges)
      for (const { block, start, end } of cutIntoBlocks(range, this.blockSize))
        blocks.set(block, (blocks.get(block) ?? 0) + end - start);
    return blocks;
  }

  /** Keeps blocks from eviction until the returned function is called. */
  keep(title: Title, blocks: readonly number[]): () => void {
    return this.activeReads.hold(title, blocks);
  }

  /** Keeps blocks that a viewer will soon want, fetching any that are missing, until the returned function is called. */
  readAhead(title: Title, blocks: readonly number[], need: () => Need): () => void {
    const release = this.keep(title, blocks);
    if (blocks.every((block) => this.cache.has(title, block))) return release;
    const interests = new Map<number, Interest>();
    this.#prefetch({ title, need: need(), interests }, blocks);
    return () => {
      release();
      for (const interest of interests.values()) interest.release();
    };
  }

  /** Makes any fetch of the block at `position` at least this urgent. */
  hurry(title: Title, position: number, urgency: Urgency): void {
    this.fetcher.join(title, Math.floor(position / this.blockSize), urgency);
  }

  /** Brings a block to the disk in the background. False if the disk had no room for it. */
  async fill(title: Title, block: number, signal: AbortSignal, isAdopted = false): Promise<boolean> {
    if (this.cache.has(title, block)) return true;
    const need = { start: 0, end: title.sizeBytes, pace: paceFor(Urgency.FILL) };
    const interest = this.#join({ title, need, interests: new Map() }, block, Urgency.FILL);
    const release = this.keep(title, [block]);
    try {
      const { transfer } = interest;
      transfer.isAdopted ||= isAdopted;
      await transfer.over(signal);
      // It may have been fetched, and turned away, before the plan wanted it.
      return transfer.isStored || (await this.cache.offer(title, block, transfer.bytes, isAdopted));
    } finally {
      release();
      interest.release();
    }
  }

  /** The block at a position, and those to read ahead of it. */
  #blocksFrom(position: number, { title, need: { start, end, pace } }: Reading): number[] {
    const first = Math.floor(position / this.blockSize);
    if (end <= (first + 1) * this.blockSize) return [first];
    const nowMs = performance.now();
    const reader = {
      deadline: pace(position, nowMs),
      readBytes: position - start,
      isWaiting: !this.cache.has(title, first),
    };
    const until = Math.min(end, position + readAheadBytes(reader, nowMs));
    // The next block is always asked for, or each would begin with a round trip of idle link.
    const count = Math.max(2, Math.min(MAX_READ_AHEAD_BLOCKS, Math.ceil(until / this.blockSize) - first));
    return Array.from({ length: count }, (_, i) => first + i);
  }

  async *#readBlock(
    reading: Reading & ReadOptions,
    [block, ...ahead]: readonly number[],
    from: number,
    to: number,
  ): AsyncGenerator<Piece, void> {
    const { title, signal, urgency = Urgency.UNSPECIFIED } = reading;
    let transfer: Interest["transfer"] | undefined;
    let waitingSinceMs = performance.now();
    for (let position = from; position < to; ) {
      signal.throwIfAborted();

      // 1. Our own disk.
      const file = this.cache.has(title, block) ? await this.cache.open(title, block) : undefined;
      if (file !== undefined) {
        try {
          this.#prefetch(reading, ahead);
          return yield { file, position, length: to - position };
        } finally {
          closeSync(file);
        }
      }

      // 2. A fetch under way, or else a new one: from a holder, through the title's home, or from the origin.
      if (!transfer || transfer.isStored) {
        transfer = this.#join(reading, block, urgency).transfer;
        this.#prefetch(reading, ahead);
      }
      let bytes: Buffer;
      try {
        bytes = await transfer.read(position, Math.min(to, position + COPY_BYTES), signal);
      } catch (error) {
        const isAway = failureOf(error) === "unavailable" || failureOf(error) === "silent";
        if (!isAway || !reading.isPatient?.() || performance.now() - waitingSinceMs > PATIENCE_MS) throw error;
        await pause(RETRY_MS, signal);
        transfer = undefined;
        continue;
      }
      position += bytes.length;
      if (from === 0 && position === transfer.length) this.fetcher.finishWith(transfer, reading.reach === Reach.HOME);
      if (bytes.length > 0) yield bytes;
      waitingSinceMs = performance.now();
    }
  }

  #join({ title, need, interests, reach = Reach.UNSPECIFIED }: Reading, block: number, urgency: Urgency): Interest {
    const transfer = this.fetcher.join(title, block, urgency);
    const known = interests.get(block);
    if (known && known.transfer === transfer) return known;
    // A peer never waits on a fetch that waits on a home. Two members that each took the other for the home would
    // otherwise wait for ever.
    if (!transfer?.isWhole && (reach === Reach.HELD || (reach === Reach.HOME && transfer?.goesThroughHome))) {
      throw new LibraryError("not-held", `block ${block} of ${title.path} is not here`);
    }
    const interest = this.fetcher.want(transfer ?? this.fetcher.begin(title, block, urgency, reach), need);
    known?.release();
    interests.set(block, interest);
    return interest;
  }

  #prefetch(reading: Reading, blocks: readonly number[]): void {
    const urgency = Math.max(reading.urgency ?? Urgency.UNSPECIFIED, Urgency.READ_AHEAD);
    try {
      for (const block of blocks) if (!this.cache.has(reading.title, block)) this.#join(reading, block, urgency);
    } catch {
      // The read itself will meet the same refusal, and report it.
    }
  }
}
