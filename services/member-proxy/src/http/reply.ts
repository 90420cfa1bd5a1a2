import type { ByteRange } from "@covey/media";
import type { Title } from "@covey/proto";
import type { MediaParts } from "../media-parts.ts";
import { gather } from "../read/gather.ts";
import { type BodyPart, batchScraps, lengthOf } from "./body.ts";
import { BodyWriter } from "./body-writer.ts";
import { COMMON_HEADERS, type Exchange } from "./exchange.ts";

const MAX_BLOCKS_AHEAD = 8;
const COMMON = Object.entries(COMMON_HEADERS).flat();

interface Content {
  status: number;
  /** Names and values in turn. */
  headers: readonly string[];
  body: readonly BodyPart[];
  protocol: "http" | "hls";
  isOpening?: boolean;
}

/** Sends a reply. A cache hit that fits the socket's buffer is over when this returns, with no promise made. */
export function sendReply(
  parts: MediaParts,
  exchange: Exchange,
  title: Title,
  reply: Content,
): Promise<void> | undefined {
  const sender = new ReplySender(parts, exchange, title, reply);
  if (exchange.request.method === "HEAD") return void sender.writeHead().end();
  const [first] = reply.body;
  if (reply.body.length !== 1 || Buffer.isBuffer(first)) return sender.send(reply.body);
  const start = sender.sendAtHand(first);
  return start < first.end ? sender.send([{ start, end: first.end }]) : void sender.end();
}

class ReplySender {
  readonly #writer: BodyWriter;
  /** The bytes up to here, of the range being sent, have been told to the policies. */
  #reachedTo = 0;

  constructor(
    private readonly parts: MediaParts,
    private readonly exchange: Exchange,
    private readonly title: Title,
    private readonly reply: Content,
  ) {
    this.#writer = new BodyWriter(exchange.response, parts.system);
  }

  writeHead(): Exchange["response"] {
    const { status, headers, body } = this.reply;
    return this.exchange.response.writeHead(
      status,
      COMMON.concat(headers, "Content-Length", `${lengthOf(body)}`, "Cache-Status", this.#cacheStatus()),
    );
  }

  /** Sends for as long as neither the disk nor the socket would make us wait. Returns where it has got to. */
  sendAtHand({ start, end }: ByteRange): number {
    const { readPath, viewings } = this.parts;
    const { blockSize } = readPath;
    let at = start;
    while (at < end && this.#writer.canSendNow) {
      const block = Math.floor(at / blockSize);
      const file = readPath.borrow(this.title, block);
      if (file === undefined) break;
      const length = Math.min(end, (block + 1) * blockSize) - at;
      this.#writer.cork(true);
      this.#begin();
      this.#reach(block, at + length, length);
      const sent = this.#writer.sendNow(file, at - block * blockSize, length);
      at += sent;
      if (sent < length) break;
    }
    if (at > start) viewings.sent(this.title, at - start);
    return at;
  }

  /** The head waits for the title's first bytes, so that a failure to get them can still be an error. */
  async send(body: readonly BodyPart[]): Promise<void> {
    const { viewings, readPath } = this.parts;
    const ranges = body.filter((part): part is ByteRange => !Buffer.isBuffer(part));
    // One range reads ahead by itself; many short ones need telling what comes next.
    const blocks = ranges.length > 1 ? [...readPath.blocksOf(ranges).keys()].slice(0, MAX_BLOCKS_AHEAD) : [];
    const releases = [readPath.readAhead(this.title, blocks.slice(0, 1))];
    const unsent: Buffer[] = [];
    const catchUp = async (): Promise<void> => {
      this.#begin();
      releases[1] ??= readPath.readAhead(this.title, blocks.slice(1));
      for (const bytes of unsent.splice(0)) await this.#writer.write(bytes);
    };

    viewings.viewers[this.reply.protocol]++;
    try {
      for (const part of batchScraps(body)) {
        if (Buffer.isBuffer(part)) unsent.push(part);
        else if (part.length > 1) await this.#sendScraps(part, catchUp);
        else await this.#sendRange(part[0], catchUp, () => unsent.length === 0);
        this.#reachedTo = 0;
      }
      await catchUp();
      this.end();
    } finally {
      viewings.viewers[this.reply.protocol]--;
      for (const release of releases) release();
    }
  }

  end(): void {
    this.#begin();
    this.#writer.cork(false);
    this.exchange.response.end();
  }

  async #sendScraps(ranges: readonly ByteRange[], catchUp: () => Promise<void>): Promise<void> {
    const { viewings, readPath } = this.parts;
    for (const [block, bytes] of readPath.blocksOf(ranges)) viewings.reach(this.title, block, bytes);
    this.#writer.cork(false);
    const { signal, response } = this.exchange;
    const options = { signal, isPatient: () => response.headersSent };
    const bytes = Buffer.concat(await gather(readPath, this.title, ranges, options));
    await catchUp();
    await this.#writer.write(bytes, (sent) => viewings.sent(this.title, sent));
  }

  async #sendRange({ start, end }: ByteRange, catchUp: () => Promise<void>, isCaughtUp: () => boolean): Promise<void> {
    const { viewings, readPath, cache } = this.parts;
    const { blockSize } = readPath;
    const { response, signal } = this.exchange;
    const sendAtHand = (from: number): number => (isCaughtUp() ? this.sendAtHand({ start: from, end }) : from);
    for (let at = sendAtHand(start); at < end; at = sendAtHand(at)) {
      this.#writer.cork(false);
      // Through one block that has made us wait, or through all the rest if any must be fetched ahead.
      const isHere = cache.coverage(this.title, at, Math.min(end, at + MAX_BLOCKS_AHEAD * blockSize)) === "all";
      const to = isHere ? Math.min(end, (Math.floor(at / blockSize) + 1) * blockSize) : end;
      const onBlock = (block: number, bytes: number): void =>
        this.#reach(block, Math.min(end, (block + 1) * blockSize), bytes);
      for await (const piece of readPath.read(this.title, at, to, {
        signal,
        onBlock,
        isPatient: () => response.headersSent,
      })) {
        await catchUp();
        await this.#writer.write(piece, (sent) => viewings.sent(this.title, sent));
      }
      at = to;
    }
  }

  #begin(): void {
    if (this.exchange.response.headersSent) return;
    this.writeHead().flushHeaders();
    if (this.reply.isOpening)
      this.parts.metrics.startup(this.reply.protocol, (performance.now() - this.exchange.beganMs) / 1000);
  }

  #reach(block: number, to: number, bytes: number): void {
    if (to > this.#reachedTo) this.parts.viewings.reach(this.title, block, bytes);
    this.#reachedTo = to;
  }

  /** RFC 9211. */
  #cacheStatus(): string {
    const { id, cache } = this.parts;
    let [hasAll, hasSome] = [true, false];
    for (const part of this.reply.body) {
      const coverage = Buffer.isBuffer(part) ? undefined : cache.coverage(this.title, part.start, part.end);
      hasAll &&= coverage === undefined || coverage === "all";
      hasSome ||= coverage === "some" || coverage === "all";
    }
    return `covey-${id}; ${hasAll ? "hit" : hasSome ? "fwd=partial" : "fwd=miss"}`;
  }
}
