import { randomUUID } from "node:crypto";
import { closeSync, constants, open, writeFile } from "node:fs";
import { unlink } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import { bytesIn, cutIntoBlocks } from "@covey/library";
import type { Title } from "@covey/proto";
import { UNFINISHED_SUFFIX } from "@covey/runtime";
import type { ReadPath } from "../read/read-path.ts";
import { copyPiece } from "../system/piece.ts";
import { type BodyPart, isRange, lengthOf } from "./body.ts";

const { O_RDWR, O_CREAT, O_EXCL, O_NOATIME = 0 } = constants;
const MIB = 2 ** 20;
const MAX_BYTES = 256 * MIB;
const MAX_MAKING = 4;
const MAX_COPIES = 512;
const MAX_SEGMENT_BYTES = 16 * MIB;
/** A copy costs about two sendings, so it is made only for a segment that is asked for this often in one spell. */
const HOT_REQUESTS = 4;
export const HOT_SPELL_MS = 5000;

/** A whole segment in one file. The file is good until the next wait, or while it has readers. */
export interface SegmentCopy {
  file: number;
  length: number;
  /** How many of its bytes come from the title, and from each of its blocks. */
  titleBytes: number;
  blocks: ReadonlyMap<number, number>;
  readers: number;
}

/**
 * Copies of the segments that a crowd is asking for. A segment lies in its film as hundreds of short
 * ranges, and sending those costs three times as much as one `sendfile`. When there is no room, nothing is evicted.
 */
export class HotSegments {
  readonly #copies = new Map<readonly BodyPart[], SegmentCopy & { isUsed: boolean }>();
  #requests = new WeakMap<readonly BodyPart[], number>();
  readonly #making = new Set<readonly BodyPart[]>();
  #bytes = 0;

  constructor(
    private readonly readPath: Pick<ReadPath, "blockSize" | "blocksOf" | "borrow">,
    /** The copies are files there that have no name, and so go with the process. */
    private readonly folder: string,
  ) {}

  /** Counts a request for a segment whose blocks are all here, and gives any copy. It is known by its array of parts. */
  borrow(title: Title, body: readonly BodyPart[]): SegmentCopy | undefined {
    const copy = this.#copies.get(body);
    if (copy) copy.isUsed = true;
    else this.#count(title, body);
    return copy;
  }

  #count(title: Title, body: readonly BodyPart[]): void {
    const requests = (this.#requests.get(body) ?? 0) + 1;
    this.#requests.set(body, requests % HOT_REQUESTS);
    if (requests === HOT_REQUESTS) void this.#copy(title, body);
  }

  /** To be called every `HOT_SPELL_MS`. Drops the copies that have not been used since the last call. */
  sweep(): void {
    this.#requests = new WeakMap();
    for (const [body, copy] of this.#copies) {
      if (!copy.isUsed && copy.readers === 0) {
        closeSync(copy.file);
        this.#copies.delete(body);
        this.#bytes -= copy.length;
      }
      copy.isUsed = false;
    }
  }

  async #copy(title: Title, body: readonly BodyPart[]): Promise<void> {
    const length = lengthOf(body);
    if (length > MAX_SEGMENT_BYTES || this.#bytes + length > MAX_BYTES || this.#copies.size >= MAX_COPIES) return;
    if (this.#making.size >= MAX_MAKING || this.#making.has(body)) return;
    this.#making.add(body);
    this.#bytes += length;
    let file: number | undefined;
    try {
      const bytes = this.#assemble(title, body, length);
      const path = join(this.folder, `segment.${randomUUID()}${UNFINISHED_SUFFIX}`);
      file = await promisify(open)(path, O_RDWR | O_CREAT | O_EXCL | O_NOATIME);
      await unlink(path);
      await promisify(writeFile)(file, bytes);
      const ranges = body.filter(isRange);
      const blocks = this.readPath.blocksOf(ranges);
      this.#copies.set(body, { file, length, titleBytes: bytesIn(ranges), blocks, readers: 0, isUsed: true });
    } catch {
      // The segment is sent from its blocks, which meets any fault in them or in the disk and deals with it.
      if (file !== undefined) closeSync(file);
      this.#bytes -= length;
    }
    this.#making.delete(body);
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
