import { type FrameTest, LF, readAfterStrayBytes, readMessage, type Want } from "./grammar.ts";
import { type Message, RtspSyntaxError } from "./message.ts";

const NOTHING = Buffer.alloc(0);

/** Turns the bytes of one connection, in chunks of any size, into messages. */
export class MessageParser {
  #read = readMessage;
  #reading = this.#read();
  #step = this.#reading.next();
  /** The start of a wanted piece that spans chunks. */
  #held = NOTHING;
  #heldBytes = 0;
  #failure: RtspSyntaxError | undefined;

  /**
   * Gives the messages that `chunk` completes; their bodies and packets may share its memory.
   * Bad input throws an RtspSyntaxError from the iteration, after the good messages, and from every later one.
   */
  push(chunk: Buffer): Iterable<Message> {
    // Parsing is done before iterating, so a caller who stops early cannot leave the parser inside a chunk.
    const messages: Message[] = [];
    try {
      if (!this.#failure) this.#parse(chunk, messages);
    } catch (error) {
      if (!(error instanceof RtspSyntaxError)) throw error;
      this.#failure = error;
    }
    return this.#failure ? thenThrow(messages, this.#failure) : messages;
  }

  /** For a client: from here on, bytes that begin no message are skipped, as is a message that has come in part. */
  skipStrayBytes(isExpected: FrameTest): void {
    this.#read = () => readAfterStrayBytes(isExpected);
    this.#heldBytes = 0;
    this.#begin();
  }

  #begin(): void {
    this.#reading = this.#read();
    this.#step = this.#reading.next();
  }

  #parse(chunk: Buffer, messages: Message[]): void {
    for (let at = 0; ; ) {
      if (this.#step.done) {
        messages.push(this.#step.value);
        this.#begin();
        continue;
      }
      const { piece, complete } = cut(chunk, at, this.#step.value, this.#heldBytes);
      at += piece.length;
      if (!complete) {
        this.#hold(piece);
        return;
      }
      this.#step = this.#reading.next(this.#afterHeld(piece));
    }
  }

  #hold(piece: Buffer): void {
    const needed = this.#heldBytes + piece.length;
    // Doubling keeps the copying linear, even when bytes come one at a time.
    if (needed > this.#held.length) this.#held = Buffer.concat([this.#held], Math.max(needed, 2 * this.#heldBytes));
    this.#heldBytes += piece.copy(this.#held, this.#heldBytes);
  }

  #afterHeld(piece: Buffer): Buffer {
    if (this.#heldBytes === 0) return piece;
    const whole = Buffer.concat([this.#held.subarray(0, this.#heldBytes), piece]);
    this.#held = NOTHING;
    this.#heldBytes = 0;
    return whole;
  }
}

/** As much of what is wanted as `chunk` has from `at` on. */
function cut(chunk: Buffer, at: number, want: Want, heldBytes: number): { piece: Buffer; complete: boolean } {
  const piece = chunk.subarray(at, at + want.bytes - heldBytes);
  const lineEnd = want.line ? piece.indexOf(LF) : -1;
  if (lineEnd >= 0) return { piece: piece.subarray(0, lineEnd + 1), complete: true };
  return { piece, complete: heldBytes + piece.length === want.bytes };
}

function* thenThrow(messages: Message[], failure: Error): Iterable<Message> {
  yield* messages;
  throw failure;
}
