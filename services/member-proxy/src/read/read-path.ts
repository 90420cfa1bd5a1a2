import { closeSync } from "node:fs";
import { cutIntoBlocks, failureOf, LibraryError } from "@covey/library";
import type { ByteRange } from "@covey/media";
import { Reach, type Title, Urgency } from "@covey/proto";
import { pause } from "@covey/runtime";
import type { Cache } from "../store/cache.ts";
import type { Demand } from "./demand.ts";
import type { Fetcher } from "./fetcher.ts";
import type { Piece } from "./piece.ts";
import type { Transfer } from "./transfer.ts";

const READ_AHEAD_BYTES = 4 * 1024 * 1024;
const [PATIENCE_MS, RETRY_MS] = [10_000, 500];
const MAX_READ_AHEAD_BLOCKS = 32;
/** Bytes still arriving are handed out in copies of this size, so that a slow reader does not pin whole blocks. */
const COPY_BYTES = 128 * 1024;

export interface ReadOptions {
  signal: AbortSignal;
  urgency?: Urgency;
  reach?: Reach;
  /** Whether to wait out a restart of the origin, as a viewer in mid-film would rather do. */
  isPatient?(): boolean;
  /** Told, just before each block is read, how many of its bytes will be. */
  onBlock?(block: number, bytes: number): void;
}

/** The one way to a title's bytes, for every protocol, for peers and for fills. */
export class ReadPath {
  readonly blockSize: number;
  readonly #maxBlocksAhead: number;

  constructor(
    private readonly cache: Cache,
    private readonly fetcher: Fetcher,
    private readonly demand: Demand,
  ) {
    this.blockSize = cache.blockSize;
    this.#maxBlocksAhead = Math.min(MAX_READ_AHEAD_BLOCKS, Math.ceil(READ_AHEAD_BYTES / this.blockSize));
  }

  /** The bytes from `start` up to `end`, in order. A piece is good until the next one is asked for. */
  async *read(title: Title, start: number, end: number, options: ReadOptions): AsyncGenerator<Piece, void> {
    const first = Math.floor(start / this.blockSize);
    const last = Math.ceil(end / this.blockSize) - 1;
    let release = (): void => {};
    try {
      for (let block = first; block <= last && start < end; block++) {
        // Read-ahead grows as the reader goes on, so on a thin link the first block has no rival.
        // It grows further for a reader who has to wait, which is what fills a long link.
        const most = this.#maxBlocksAhead * (this.cache.has(title, block) ? 1 : 2);
        const ahead = Math.min(last - block, 2 * (block - first), most);
        const wanted = Array.from({ length: 1 + ahead }, (_, i) => block + i);
        const releaseOld = release;
        release = this.demand.hold(title, wanted);
        releaseOld();
        const base = block * this.blockSize;
        const [from, to] = [Math.max(0, start - base), Math.min(this.blockSize, end - base)];
        options.onBlock?.(block, to - from);
        yield* this.#readBlock(title, wanted, from, to, options);
      }
    } finally {
      release();
    }
  }

  /** The first step of `read` for a caller who cannot afford to wait: a block's file, to be used at once. */
  borrow(title: Title, block: number): number | undefined {
    return this.cache.borrow(title, block);
  }

  /** How many bytes some ranges take from each block, in the order that they touch them. */
  blocksOf(ranges: readonly ByteRange[]): Map<number, number> {
    const blocks = new Map<number, number>();
    for (const range of ranges)
      for (const { block, start, end } of cutIntoBlocks(range, this.blockSize))
        blocks.set(block, (blocks.get(block) ?? 0) + end - start);
    return blocks;
  }

  /** Keeps blocks that a viewer will soon want, fetching any that are missing, until the returned function is called. */
  readAhead(title: Title, blocks: readonly number[]): () => void {
    const release = this.demand.hold(title, blocks);
    this.#prefetch(title, blocks, {});
    return release;
  }

  /** Makes any fetch of the block at `position` at least this urgent. */
  hurry(title: Title, position: number, urgency: Urgency): void {
    this.fetcher.join(title, Math.floor(position / this.blockSize), urgency);
  }

  /** Brings a block to the disk in the background. False if the disk had no room for it. */
  async fill(title: Title, block: number, signal: AbortSignal, isAdopted = false): Promise<boolean> {
    const release = this.demand.hold(title, [block]);
    try {
      if (this.cache.has(title, block)) return true;
      const transfer = this.#transfer(title, block, { urgency: Urgency.FILL });
      transfer.isAdopted ||= isAdopted;
      await transfer.over(signal);
      // It may have been fetched, and turned away, before the plan wanted it.
      return transfer.isStored || (await this.cache.offer(title, block, transfer.bytes, isAdopted));
    } finally {
      release();
    }
  }

  async *#readBlock(
    title: Title,
    [block, ...ahead]: readonly number[],
    from: number,
    to: number,
    options: ReadOptions,
  ): AsyncGenerator<Piece, void> {
    let transfer: Transfer | undefined;
    let failingSinceMs: number | undefined;
    for (let position = from; position < to; ) {
      options.signal.throwIfAborted();

      // 1. Our own disk.
      const file = this.cache.has(title, block) ? await this.cache.open(title, block) : undefined;
      if (file !== undefined) {
        try {
          this.#prefetch(title, ahead, options);
          return yield { file, position, length: to - position };
        } finally {
          closeSync(file);
        }
      }

      // 2. A fetch under way, or else a new one: from a holder, through the title's home, or from the origin.
      if (!transfer || transfer.isStored) {
        transfer = this.#transfer(title, block, options);
        this.#prefetch(title, ahead, options);
      }
      let bytes: Buffer;
      try {
        bytes = Buffer.from(await transfer.read(position, Math.min(to, position + COPY_BYTES), options.signal));
      } catch (error) {
        failingSinceMs ??= performance.now();
        if (
          failureOf(error) !== "unavailable" ||
          !options.isPatient?.() ||
          performance.now() - failingSinceMs > PATIENCE_MS
        )
          throw error;
        await pause(RETRY_MS, options.signal);
        transfer = undefined;
        continue;
      }
      position += bytes.length;
      if (from === 0 && position === transfer.length) this.fetcher.finishWith(transfer);
      yield bytes;
    }
  }

  #transfer(title: Title, block: number, options: Partial<ReadOptions>): Transfer {
    const { urgency = Urgency.UNSPECIFIED, reach = Reach.UNSPECIFIED } = options;
    const transfer = this.fetcher.join(title, block, urgency);
    // A peer never waits on a fetch that waits on a home. Two members that each took the other for the home would
    // otherwise wait for ever.
    const isHere = transfer !== undefined && transfer.received === transfer.length;
    if (!isHere && (reach === Reach.HELD || (reach === Reach.HOME && transfer?.goesThroughHome))) {
      throw new LibraryError("not-held", `block ${block} of ${title.path} is not here`);
    }
    return transfer ?? this.fetcher.begin(title, block, urgency, reach);
  }

  #prefetch(
    title: Title,
    blocks: readonly number[],
    { urgency = Urgency.UNSPECIFIED, reach }: Partial<ReadOptions>,
  ): void {
    try {
      for (const block of blocks) {
        if (this.cache.has(title, block)) continue;
        this.#transfer(title, block, { urgency: Math.max(urgency, Urgency.READ_AHEAD), reach });
      }
    } catch {
      // The read itself will meet the same refusal, and report it.
    }
  }
}
