import { bytesIn, spanOf, watchedPathOf } from "@covey/library";
import type { ByteRange } from "@covey/media";
import { limitUnsent } from "@covey/net";
import type { Title } from "@covey/proto";
import { gather } from "../read/gather.ts";
import type { ReadPath } from "../read/read-path.ts";
import type { Pace } from "../sources/pace.ts";
import type { Cache } from "../store/cache.ts";
import type { MemberMetrics } from "../system/metrics.ts";
import type { Piece } from "../system/piece.ts";
import { MAX_RANGES, WINDOW_BYTES } from "../system/range-writer.ts";
import type { SystemCalls } from "../system/system-calls.ts";
import type { Viewings } from "../viewing/viewings.ts";
import { type BodyPart, lengthOf, Unsent } from "./body.ts";
import { BodyWriter } from "./body-writer.ts";
import { type Exchange, writeFixedHead } from "./exchange.ts";
import type { HotSegments } from "./hot-segments.ts";
import type { PlayerClock, PlayerClocks, Segment } from "./player-clocks.ts";

const MAX_BLOCKS_AHEAD = 8;
const MAX_SEGMENT_BLOCKS = 64;
/** A player that is catching up asks for its next segment within this time, and finds it on its way. */
const NEXT_SEGMENT_MS = 1000;
/** A socket would take megabytes, which would cross the uplink for a player that has not asked for them. */
const UNSENT_BYTES = 128 * 1024;
/** A player whose bytes are this late has stalled, or is slow to start. */
const STALLED_MS = 1000;
/** Smaller files that are not media, such as posters and subtitles, do not make a viewer. */
const VIEWED_BYTES = 1024 * 1024;
/** Ranges that are fewer or longer than this are cheaper sent one by one, with no copy. */
const [FEW_RANGES, SHORT_BYTES] = [3, 8 * 1024];

export interface ReplyParts {
  id: string;
  cache: Pick<Cache, "coverage" | "find" | "has">;
  readPath: ReadPath;
  viewings: Viewings;
  clocks: PlayerClocks;
  hotSegments: HotSegments;
  system: SystemCalls | undefined;
  metrics: MemberMetrics;
}

export interface Content {
  status: number;
  /** Names and values in turn: first those that many replies share, as one array, and then its own. */
  fixedHeaders: readonly string[];
  headers: readonly string[];
  body: readonly BodyPart[];
  protocol: "http" | "hls";
  isOpening?: boolean;
  segment?: Segment & { next(): readonly ByteRange[] };
}

/** Sends a reply. A cache hit that fits the socket's buffer is over when this returns, with no promise made. */
export function sendReply(
  parts: ReplyParts,
  exchange: Exchange,
  title: Title,
  reply: Content,
): Promise<void> | undefined {
  const sender = new ReplySender(parts, exchange, title, reply);
  if (exchange.request.method === "HEAD") return void sender.writeHead().end();
  const { audience } = parts.viewings;
  const isViewed = title.sizeBytes > VIEWED_BYTES || title.tree || /^(video|audio)\//.test(title.contentType);
  const path = watchedPathOf(title);
  const viewer = isViewed && audience.note(exchange.address, path, reply.protocol, performance.now());
  if (sender.sendAtHand()) return undefined;
  return sender.sendRest().finally(viewer ? audience.follow(viewer, sender) : undefined);
}

class ReplySender {
  readonly #writer: BodyWriter;
  readonly #unsent: Unsent;
  /** The block that the policies were last told of. */
  #reached = -1;
  #hasReachedAll = false;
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
    if (parts.cache.coverage(title) !== "all" && exchange.request.method !== "HEAD") this.#findClock();
  }

  isStalled(nowMs: number): boolean {
    const range = this.#isStarved ? this.#unsent.nextRange : undefined;
    const deadline = range && this.#clock?.pace(range.start, nowMs);
    return deadline?.priority === "play" && nowMs - deadline.dueMs > STALLED_MS;
  }

  writeHead(): Exchange["response"] {
    const { status, fixedHeaders, headers, body } = this.reply;
    const own = [
      ...headers,
      "Content-Length",
      `${lengthOf(body)}`,
      "Cache-Status",
      `covey-${this.parts.id}; ${this.#cacheStatus()}`,
    ];
    return writeFixedHead(this.exchange.response, status, fixedHeaders, own);
  }

  /** Sends for as long as neither the disk nor the socket would make us wait. True if that has ended the reply. */
  sendAtHand(): boolean {
    const copiedBytes = this.#sendFromCopy();
    let mediaBytes = copiedBytes ?? 0;
    while (copiedBytes === undefined && this.#unsent.next && this.#writer.canSendNow) {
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
    const { viewers } = this.parts.viewings;
    viewers[this.reply.protocol]++;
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
      viewers[this.reply.protocol]--;
      if (stopNext && !this.#unsent.next) setTimeout(stopNext, NEXT_SEGMENT_MS).unref();
      else stopNext?.();
      stopOwn?.();
      if (isLimited) limitUnsent(socket, 0);
    }
  }

  /** Returns how many of the title's bytes went; undefined unless this is a hot segment, all of which is here. */
  #sendFromCopy(): number | undefined {
    const { parts, title, exchange } = this;
    const { body, segment, status } = this.reply;
    if (!segment || status !== 200 || !this.#writer.canSendNow) return undefined;
    const isNew = !exchange.response.headersSent;
    if (isNew && this.#cacheStatus() !== "hit") return undefined;
    if (isNew) parts.hotSegments.note(title, body);
    const copy = isNew || this.#hasReachedAll ? parts.hotSegments.borrow(body) : undefined;
    if (!copy || exchange.sentBytes === copy.length) return undefined;
    if (isNew) for (const [block, bytes] of copy.blocks) parts.viewings.reach(title, block, bytes);
    this.#hasReachedAll = true;
    this.#begin();
    const position = exchange.sentBytes;
    const sent = this.#writer.sendNow({ file: copy.file, position, length: copy.length - position });
    exchange.sentBytes += sent;
    if (sent < copy.length) return this.#unsent.advance(sent);
    this.#unsent.clear();
    return copy.titleBytes;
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
    const partialBlocks = this.#unsent.partsWithin(blockEnd - readPath.blockSize, blockEnd);
    this.#isStarved = true;
    const pieces =
      partialBlocks.length > 1
        ? [Buffer.concat(await gather(readPath, this.title, partialBlocks, options))]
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
    if (this.exchange.response.headersSent) return;
    this.writeHead().flushHeaders();
    if (this.reply.isOpening)
      this.parts.metrics.startup(this.reply.protocol, (performance.now() - this.exchange.beganMs) / 1000);
  }

  #reach(block: number): void {
    if (block === this.#reached) return;
    this.#reached = block;
    if (this.#hasReachedAll) return;
    const { viewings, readPath } = this.parts;
    const bytes = this.#unsent.bytesWithin(block * readPath.blockSize, (block + 1) * readPath.blockSize);
    viewings.reach(this.title, block, bytes);
  }

  /** RFC 9211. */
  #cacheStatus(): "hit" | "fwd=partial" | "fwd=miss" {
    const { cache } = this.parts;
    if (cache.coverage(this.title) === "all") return "hit";
    let [hasAll, hasSome] = [true, false];
    for (const part of this.reply.body) {
      const coverage = Buffer.isBuffer(part) ? undefined : cache.coverage(this.title, part.start, part.end);
      hasAll &&= coverage === undefined || coverage === "all";
      hasSome ||= coverage === "some" || coverage === "all";
    }
    return hasAll ? "hit" : hasSome ? "fwd=partial" : "fwd=miss";
  }
}
