import { setImmediate as nextTurn } from "node:timers/promises";
import type { ByteRange } from "@covey/media";
import { copyPiece, type Piece, restOf } from "../system/piece.ts";
import { SpareBuffers } from "../system/spare-buffers.ts";
import { plainDescriptorOf, type SystemCalls } from "../system/system-calls.ts";
import type { HttpResponse } from "./exchange.ts";

/** When the socket is full, this much goes through Node, whose callback tells us that there is room again. */
const WAKE_BYTES = 4 * 1024;
const COPY_BYTES = 128 * 1024;
/** Other viewers get a turn after this many bytes, however fast this one reads. */
const TURN_BYTES = 4 * 1024 * 1024;
/** A viewer that takes nothing for this long is cut off. Players reconnect when they resume. */
export const STALL_MS = 5 * 60_000;

const spares = new SpareBuffers(64);

/** Writes a body whose head has been written: by sendfile(2) where it can, and through Node's stream otherwise. */
export class BodyWriter {
  #sinceTurn = 0;
  #isCorked = false;
  /** Some file systems have no sendfile. */
  #isRefused = false;

  constructor(
    private readonly response: HttpResponse,
    private readonly system: SystemCalls | undefined,
  ) {}

  /** Whether `sendNow` is worth trying. */
  get canSendNow(): boolean {
    return this.#sinceTurn < TURN_BYTES && this.#isDirect;
  }

  /** Lets the head and the pieces share packets. To be undone before any wait, and at the end. */
  cork(isOn: boolean): void {
    const descriptor = isOn !== this.#isCorked ? plainDescriptorOf(this.response.socket) : undefined;
    if (descriptor !== undefined) this.system?.cork(descriptor, isOn);
    this.#isCorked = isOn;
  }

  /** Returns how many bytes the kernel took, without waiting. `ranges` of a borrowed file go in place of its piece. */
  sendNow(piece: Piece, ranges?: readonly ByteRange[]): number {
    const descriptor = plainDescriptorOf(this.response.socket);
    // Whatever Node still has to send must go first.
    if (!this.system || descriptor === undefined || this.response.writableLength > 0) return 0;
    const sent = Buffer.isBuffer(piece)
      ? this.system.send(descriptor, piece, piece.length)
      : ranges
        ? this.system.sendRanges(descriptor, piece.file, ranges)
        : this.system.sendFile(descriptor, piece.file, piece.position, piece.length);
    this.#isRefused ||= sent === undefined;
    this.#sinceTurn += sent ?? 0;
    return sent ?? 0;
  }

  /** Sends the start of a piece through Node, and resolves with how much once there is room for more. */
  async writeSome(piece: Piece): Promise<number> {
    const length = Math.min(piece.length, this.#isDirect ? WAKE_BYTES : COPY_BYTES);
    // The piece's file is read before any wait, after which it may be closed.
    await spares.lend(length, (bytes) => {
      copyPiece(piece, 0, bytes);
      return this.#writeBytes(bytes);
    });
    this.#sinceTurn += length;
    if (this.#sinceTurn >= TURN_BYTES) {
      this.#sinceTurn = 0;
      await nextTurn();
    }
    return length;
  }

  /** Resolves once the kernel has all of the piece, so nothing queues up here. `onSent` hears of each part. */
  async write(piece: Piece, onSent?: (bytes: number) => void): Promise<void> {
    for (let at = 0; at < piece.length; ) {
      const rest = restOf(piece, at);
      const sent = (this.canSendNow && this.sendNow(rest)) || (await this.writeSome(rest));
      at += sent;
      onSent?.(sent);
    }
  }

  /** A pipelined response has no socket until those ahead of it are done. */
  get #isDirect(): boolean {
    return !!this.system && !this.#isRefused && plainDescriptorOf(this.response.socket) !== undefined;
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
