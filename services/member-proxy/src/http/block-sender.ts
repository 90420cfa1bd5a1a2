import { bytesIn, spanOf } from "@covey/library";
import type { ByteRange } from "@covey/media";
import { limitUnsent } from "@covey/net";
import type { Title } from "@covey/proto";
import { gather } from "../read/gather.ts";
import type { Pace } from "../sources/pace.ts";
import type { Piece } from "../system/piece.ts";
import { MAX_RANGES, WINDOW_BYTES } from "../system/range-writer.ts";
import { Unsent } from "./body.ts";
import { BodyWriter } from "./body-writer.ts";
import type { Exchange } from "./exchange.ts";
import type { PlayerClock } from "./player-clocks.ts";
import { beginReply, type Content, type ReplyParts } from "./reply-head.ts";

const MAX_BLOCKS_AHEAD = 8;
const MAX_SEGMENT_BLOCKS = 64;
/** A player that is catching up asks for its next segment within this time, and finds it on its way. */
const NEXT_SEGMENT_MS = 1000;
/** A socket would take megabytes, which would cross the uplink for a player that has not asked for them. */
const UNSENT_BYTES = 128 * 1024;
/** A player whose bytes are this late has stalled, or is slow to start. */
const STALLED_MS = 1000;
/** Ranges that are fewer or longer than this are cheaper sent one by one, with no copy. */
const [FEW_RANGES, SHORT_BYTES] = [3, 8 * 1024];

/** Sends a body from the title's blocks, and fetches those that are missing. */
export class BlockSender {
  readonly #writer: BodyWriter;
  readonly #unsent: Unsent;
  /** The block that the policies were last told of. */
  #reached = -1;
  /** The block whose file was last borrowed, until the next wait. */
  #borrowed: { block: number; file: number | undefined } | undefined;
  /** Undefined while the whole title is here, and so no deadline matters. */
  #clock: PlayerClock | undefined;
  /** It waits for the title's bytes, and not for the player to take them. */
  #isStarved = false;

  constructor(
    private readonly parts: ReplyParts,
    private readonly exchange: Exchange,
    private readonly title: Title,
    private readonly reply: Content,
  ) {
    this.#writer = new BodyWriter(exchange.response, parts.system);
    this.#unsent = new Unsent(reply.body);
    if (parts.cache.coverage(title) !== "all") this.#findClock();
  }

  isStalled(nowMs: number): boolean {
    const range = this.#isStarved ? this.#unsent.nextRange : undefined;
    const deadline = range && this.#clock?.pace(range.start, nowMs);
    return deadline?.priority === "play" && nowMs - deadline.dueMs > STALLED_MS;
  }

  /** Sends for as long as neither the disk nor the socket would make us wait. True if that has ended the reply. */
  sendAtHand(): boolean {
    let mediaBytes = 0;
    while (this.#unsent.next && this.#writer.canSendNow) {
      const piece = this.#pieceAtHand();
      if (!piece) break;
      this.#writer.cork(this.reply.body.length > 1 || !this.exchange.response.joinsHeadToBody);
      this.#begin();
      const ranges = Buffer.isBuffer(piece) ? undefined : this.#shortRangesAt(piece.position);
      const sent = this.#writer.sendNow(piece, ranges);
      this.#advance(sent, !Buffer.isBuffer(piece));
      if (!Buffer.isBuffer(piece)) mediaBytes += sent;
      if (sent < (ranges ? bytesIn(ranges) : piece.length)) break;
    }
    if (mediaBytes > 0) this.parts.viewings.sent(this.title, mediaBytes);
    this.#writer.cork(false);
    if (this.#unsent.next) return false;
    this.#begin();
    this.exchange.response.end();
    this.#clock?.finished?.();
    return true;
  }

  async sendRest(): Promise<void> {
    const { socket } = this.exchange.request;
    const isLimited = this.#clock !== undefined;
    if (isLimited) limitUnsent(socket, UNSENT_BYTES);
    const { ranges } = this.#unsent;
    // One range reads ahead by itself; many short ones need telling what comes next.
    const stopOwn = this.#readAhead(ranges.length > 1 ? ranges : [], this.#clock?.pace);
    const stopNext = this.#readAhead((this.#clock && this.reply.segment?.next()) ?? [], this.#clock?.nextPace);
    try {
      do {
        const piece = this.#isStoredAhead() ? this.#pieceAtHand() : undefined;
        await (piece ? this.#waitForSocket(piece) : this.#waitForBytes(this.#unsent.nextRange as ByteRange));
        this.#borrowed = undefined;
      } while (!this.sendAtHand());
    } finally {
      if (stopNext && !this.#unsent.next) setTimeout(stopNext, NEXT_SEGMENT_MS).unref();
      else stopNext?.();
      stopOwn?.();
      if (isLimited) limitUnsent(socket, 0);
    }
  }

  /** The head waits for the title's first bytes, so that a failure to get them can still be an error. */
  #pieceAtHand(): Piece | undefined {
    const { next, nextRange: range } = this.#unsent;
    if (!range) return next as Buffer;
    const { readPath } = this.parts;
    const block = Math.floor(range.start / readPath.blockSize);
    if (this.#borrowed?.block !== block) this.#borrowed = { block, file: readPath.borrow(this.title, block) };
    const { file } = this.#borrowed;
    if (file === undefined) return undefined;
    if (Buffer.isBuffer(next)) return next;
    this.#reach(block);
    const position = range.start - block * readPath.blockSize;
    return { file, position, length: Math.min(range.end - range.start, readPath.blockSize - position) };
  }

  /** The coming ranges of the borrowed block, if they are short enough to be worth sending together. */
  #shortRangesAt(position: number): ByteRange[] | undefined {
    if (this.reply.body.length < FEW_RANGES) return undefined;
    const { blockSize } = this.parts.readPath;
    const base = this.#reached * blockSize;
    const ranges = this.#unsent.ascendingUpTo(base + Math.min(blockSize, position + WINDOW_BYTES), base, MAX_RANGES);
    return ranges.length < FEW_RANGES || bytesIn(ranges) > ranges.length * SHORT_BYTES ? undefined : ranges;
  }

  /** False if there is something to fetch ahead. */
  #isStoredAhead(): boolean {
    const { cache } = this.parts;
    const range = this.#unsent.nextRange;
    const end = range && Math.min(range.end, range.start + MAX_BLOCKS_AHEAD * this.parts.readPath.blockSize);
    return !range || cache.coverage(this.title, range.start, end) === "all";
  }

  async #waitForSocket(piece: Piece): Promise<void> {
    const isMedia = !Buffer.isBuffer(piece);
    const release = this.parts.readPath.keep(this.title, isMedia ? [this.#reached] : []);
    try {
      this.#begin();
      this.#sent(await this.#writer.writeSome(piece), isMedia);
    } finally {
      release();
    }
  }

  /** Goes through the read path: for one block that was not at hand, or for all of a range that must be fetched. */
  async #waitForBytes({ start, end }: ByteRange): Promise<void> {
    const { readPath } = this.parts;
    const { response, signal } = this.exchange;
    const block = Math.floor(start / readPath.blockSize);
    const blockEnd = (block + 1) * readPath.blockSize;
    const { pace } = this.#clock ?? this.#findClock() ?? {};
    const options = {
      signal,
      pace,
      onBlock: (each: number) => this.#reach(each),
      isPatient: () => response.headersSent,
    };
    const shortRanges = this.#unsent.partsWithin(blockEnd - readPath.blockSize, blockEnd);
    this.#isStarved = true;
    const pieces =
      shortRanges.length > 1
        ? [Buffer.concat(await gather(readPath, this.title, shortRanges, options))]
        : readPath.read(this.title, start, this.#isStoredAhead() ? Math.min(end, blockEnd) : end, options);
    for await (const piece of pieces) {
      this.#isStarved = false;
      this.#begin();
      for (let { next } = this.#unsent; Buffer.isBuffer(next); { next } = this.#unsent)
        await this.#writer.write(next, (bytes) => this.#sent(bytes, false));
      await this.#writer.write(piece, (bytes) => this.#sent(bytes, true));
      this.#isStarved = true;
    }
    this.#isStarved = false;
  }

  #findClock(): PlayerClock | undefined {
    const first = this.#unsent.nextRange;
    this.#clock = first && this.parts.clocks.of(this.exchange.address, this.title, first, this.reply.segment);
    return this.#clock;
  }

  #readAhead(ranges: readonly ByteRange[], pace: Pace | undefined): (() => void) | undefined {
    const { readPath } = this.parts;
    if (!pace || ranges.length === 0) return undefined;
    const blocks = [...readPath.blocksOf(ranges).keys()].slice(0, MAX_SEGMENT_BLOCKS);
    return readPath.readAhead(this.title, blocks, () => ({ pace, ...spanOf(ranges) }));
  }

  #sent(bytes: number, isMedia: boolean): void {
    this.#advance(bytes, isMedia);
    if (isMedia) this.parts.viewings.sent(this.title, bytes);
  }

  #advance(bytes: number, isMedia: boolean): void {
    if (isMedia) this.#clock?.sent?.((this.#unsent.nextRange?.start ?? 0) + bytes);
    this.#unsent.advance(bytes);
    this.exchange.sentBytes += bytes;
  }

  #begin(): void {
    beginReply(this.parts, this.exchange, this.title, this.reply);
  }

  #reach(block: number): void {
    if (block === this.#reached) return;
    this.#reached = block;
    const { viewings, readPath } = this.parts;
    const bytes = this.#unsent.bytesWithin(block * readPath.blockSize, (block + 1) * readPath.blockSize);
    viewings.reach(this.title, block, bytes);
  }
}
