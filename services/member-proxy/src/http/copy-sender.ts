import type { Title } from "@covey/proto";
import type { Piece } from "../system/piece.ts";
import { isRange } from "./body.ts";
import { BodyWriter } from "./body-writer.ts";
import type { Exchange } from "./exchange.ts";
import type { SegmentCopy } from "./hot-segments.ts";
import { beginReply, type Content, type ReplyParts } from "./reply-head.ts";

/** Sends a hot segment from its copy. */
export class CopySender {
  readonly #writer: BodyWriter;

  constructor(
    private readonly parts: ReplyParts,
    private readonly exchange: Exchange,
    private readonly title: Title,
    private readonly reply: Content,
    private readonly copy: SegmentCopy,
  ) {
    this.#writer = new BodyWriter(exchange.response, parts.system);
  }

  isStalled(): boolean {
    return false;
  }

  /** Sends as much as the socket takes. True if that has ended the reply. */
  sendAtHand(): boolean {
    const { parts, exchange, title, reply, copy } = this;
    copy.blocks.forEach((bytes, block) => void parts.viewings.reach(title, block, bytes));
    beginReply(parts, exchange, title, reply);
    this.#sent(this.#writer.sendNow(this.#rest));
    if (exchange.sentBytes < copy.length) return false;
    this.#end();
    return true;
  }

  async sendRest(): Promise<void> {
    this.copy.readers++;
    try {
      await this.#writer.write(this.#rest, (bytes) => this.#sent(bytes));
    } finally {
      this.copy.readers--;
    }
    this.#end();
  }

  get #rest(): Piece {
    const position = this.exchange.sentBytes;
    return { file: this.copy.file, position, length: this.copy.length - position };
  }

  /** The bytes that are not the title's are taken to come first. */
  #sent(bytes: number): void {
    const { exchange, copy } = this;
    exchange.sentBytes += bytes;
    const titleBytes = Math.min(bytes, exchange.sentBytes - (copy.length - copy.titleBytes));
    if (titleBytes > 0) this.parts.viewings.sent(this.title, titleBytes);
  }

  #end(): void {
    const { parts, exchange, title, reply } = this;
    exchange.response.end();
    // A later segment may have to be fetched, by this player's deadline.
    const first = parts.cache.coverage(title) === "all" ? undefined : reply.body.find(isRange);
    if (first) parts.clocks.of(exchange.address, title, first, reply.segment).finished?.();
  }
}
