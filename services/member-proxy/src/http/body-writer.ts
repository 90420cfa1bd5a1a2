import type { ServerResponse } from "node:http";
import { setImmediate as nextTurn } from "node:timers/promises";
import { type Piece, slicePiece } from "../read/piece.ts";
import { plainDescriptorOf, type SystemCalls } from "../system-calls.ts";

/** When the socket is full, this much goes through Node, whose callback tells us that there is room again. */
const WAKE_BYTES = 4 * 1024;
const COPY_BYTES = 128 * 1024;
/** Other viewers get a turn after this many bytes, however fast this one reads. */
const TURN_BYTES = 4 * 1024 * 1024;
/** A viewer that takes nothing for this long is cut off. Players reconnect when they resume. */
const STALL_MS = 5 * 60_000;

/** Writes a body whose head has been written: by sendfile(2) where it can, and through Node's stream otherwise. */
export class BodyWriter {
  #sinceTurn = 0;
  #isCorked = false;

  constructor(
    private readonly response: ServerResponse,
    private readonly system: SystemCalls | undefined,
  ) {}

  /** Whether `sendNow` is worth trying. */
  get canSendNow(): boolean {
    // A pipelined response has no socket until those ahead of it are done.
    return !!this.system && this.#sinceTurn < TURN_BYTES && plainDescriptorOf(this.response.socket) !== undefined;
  }

  /** Lets the head and the pieces share packets. To be undone before any wait, and at the end. */
  cork(isOn: boolean): void {
    const descriptor = isOn !== this.#isCorked ? plainDescriptorOf(this.response.socket) : undefined;
    if (descriptor !== undefined) this.system?.cork(descriptor, isOn);
    this.#isCorked = isOn;
  }

  /** Returns how many bytes the kernel took, without waiting. */
  sendNow(file: number, position: number, length: number): number {
    const sent = this.#sendFile(file, position, length) ?? 0;
    this.#sinceTurn += sent;
    return sent;
  }

  /** Resolves once the kernel has all of the piece, so nothing queues up here. `onSent` hears of each part. */
  async write(piece: Piece, onSent?: (bytes: number) => void): Promise<void> {
    for (let at = 0; at < piece.length; ) {
      let sent =
        Buffer.isBuffer(piece) || piece.length - at <= WAKE_BYTES
          ? undefined
          : this.#sendFile(piece.file, piece.position + at, piece.length - at);
      if (!sent) {
        const bytes = slicePiece(piece, at, sent === 0 ? WAKE_BYTES : COPY_BYTES);
        await this.#writeBytes(bytes);
        sent = bytes.length;
      }
      at += sent;
      onSent?.(sent);
      this.#sinceTurn += sent;
    }
    if (this.#sinceTurn < TURN_BYTES) return;
    this.#sinceTurn = 0;
    await nextTurn();
  }

  /** Bytes sent: 0 when we must wait for the socket, and undefined when sendfile cannot be used. */
  #sendFile(file: number, position: number, length: number): number | undefined {
    const descriptor = plainDescriptorOf(this.response.socket);
    if (!this.system || descriptor === undefined) return undefined;
    // Whatever Node still has to send must go first.
    return this.response.writableLength > 0 ? 0 : this.system.sendFile(descriptor, file, position, length);
  }

  #writeBytes(bytes: Buffer): Promise<void> {
    const { response } = this;
    const { socket } = response.req;
    return new Promise((resolve, reject) => {
      // A pipelined response that is still waiting its turn has not stalled.
      const stall = setInterval(() => response.socket?.destroy(), STALL_MS);
      const onClose = (): void => finish(new Error("the viewer hung up"));
      const finish = (error?: Error | null): void => {
        clearInterval(stall);
        socket.off("close", onClose);
        if (error) reject(error);
        else resolve();
      };
      if (socket.destroyed) return onClose();
      socket.once("close", onClose);
      response.write(bytes, finish);
    });
  }
}
