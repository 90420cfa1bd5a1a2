import { closeSync, writeSync } from "node:fs";
import { totalmem } from "node:os";
import { bytesIn, cutIntoBlocks } from "@covey/library";
import type { Title } from "@covey/proto";
import type { ReadPath } from "../read/read-path.ts";
import { copyPiece } from "../system/piece.ts";
import type { SystemCalls } from "../system/system-calls.ts";
import { type BodyPart, isRange, lengthOf } from "./body.ts";

const MIB = 2 ** 20;
const MAX_BYTES = Math.min(256 * MIB, Math.min(totalmem(), process.constrainedMemory() || totalmem()) / 8);
const MAX_COPIES = 512;
const MAX_SEGMENT_BYTES = 16 * MIB;
/** A copy costs about two sendings, so it is made only for a segment that is asked for this often in one spell. */
const HOT_REQUESTS = 4;
export const HOT_SPELL_MS = 5000;

/** A whole segment in one file. The file is good until the next wait. */
export interface SegmentCopy {
  file: number;
  length: number;
  /** How many of its bytes come from the title, and from each of its blocks. */
  titleBytes: number;
  blocks: ReadonlyMap<number, number>;
}

/**
 * Copies, in memory, of the segments that a crowd is asking for. A segment lies in its film as hundreds of short
 * ranges, and sending those costs three times as much as one `sendfile`. When there is no room, nothing is evicted.
 */
export class HotSegments {
  readonly #copies = new Map<readonly BodyPart[], SegmentCopy & { isUsed: boolean }>();
  #requests = new WeakMap<readonly BodyPart[], number>();
  #bytes = 0;

  constructor(
    private readonly readPath: Pick<ReadPath, "blockSize" | "blocksOf" | "borrow">,
    private readonly system: Pick<SystemCalls, "memoryFile"> | undefined,
  ) {}

  /** Counts a request for a segment whose blocks are all here. It is known by its array of parts. */
  note(title: Title, body: readonly BodyPart[]): void {
    if (this.#copies.has(body)) return;
    const requests = (this.#requests.get(body) ?? 0) + 1;
    this.#requests.set(body, requests % HOT_REQUESTS);
    if (requests === HOT_REQUESTS) this.#copy(title, body);
  }

  borrow(body: readonly BodyPart[]): SegmentCopy | undefined {
    const copy = this.#copies.get(body);
    if (copy) copy.isUsed = true;
    return copy;
  }

  /** To be called every `HOT_SPELL_MS`. Drops the copies that have not been used since the last call. */
  sweep(): void {
    this.#requests = new WeakMap();
    for (const [body, copy] of this.#copies) {
      if (!copy.isUsed) {
        closeSync(copy.file);
        this.#copies.delete(body);
        this.#bytes -= copy.length;
      }
      copy.isUsed = false;
    }
  }

  #copy(title: Title, body: readonly BodyPart[]): void {
    const length = lengthOf(body);
    if (length > MAX_SEGMENT_BYTES || this.#bytes + length > MAX_BYTES || this.#copies.size >= MAX_COPIES) return;
    const file = this.system?.memoryFile();
    if (file === undefined) return;
    try {
      if (writeSync(file, this.#assemble(title, body, length)) < length) throw new Error("no memory for it");
      const ranges = body.filter(isRange);
      this.#copies.set(body, {
        file,
        length,
        titleBytes: bytesIn(ranges),
        blocks: this.readPath.blocksOf(ranges),
        isUsed: true,
      });
      this.#bytes += length;
    } catch {
      // The segment is sent from its blocks, which meets any fault in them and deals with it.
      closeSync(file);
    }
  }

  #assemble(title: Title, body: readonly BodyPart[], length: number): Buffer {
    const bytes = Buffer.allocUnsafe(length);
    let at = 0;
    for (const part of body) {
      if (!isRange(part)) at += part.copy(bytes, at);
      for (const { block, start, end } of isRange(part) ? cutIntoBlocks(part, this.readPath.blockSize) : []) {
        const file = this.readPath.borrow(title, block);
        if (file === undefined) throw new Error("a block is not at hand");
        const position = start % this.readPath.blockSize;
        copyPiece({ file, position, length: end - start }, 0, bytes.subarray(at, at + end - start));
        at += end - start;
      }
    }
    return bytes;
  }
}
