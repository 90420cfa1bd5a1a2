import { cutIntoBlocks, hashRequest, strongHash, titleKey } from "@covey/library";
import type { ByteRange } from "@covey/media";
import { Reach, type Title, Urgency } from "@covey/proto";
import type { Indexes } from "../indexes/indexes.ts";
import type { ReadPath } from "../read/read-path.ts";
import type { Match } from "../reuse/match.ts";
import { type Find, shifted } from "../reuse/pieces.ts";
import type { Reuse } from "../reuse/reuse.ts";
import type { Uplink } from "../sources/uplink.ts";
import type { ActiveReads } from "../store/active-reads.ts";
import type { Cache } from "../store/cache.ts";
import type { PartialBlocks } from "../store/partial-blocks.ts";
import type { MemberMetrics } from "../system/metrics.ts";

export const TITLES_AT_ONCE = 6;
const BYTES_AT_ONCE = 4 * 1024 * 1024;
/** A title that was whole here is made whole again, if no more than this share of it is new. */
const NEW_SHARE = 0.25;

export interface CarryParts {
  cache: Cache;
  reuse: Reuse;
  readPath: ReadPath;
  indexes: Indexes;
  partialBlocks: PartialBlocks;
  activeReads: ActiveReads;
  origin: Pick<Uplink, "hashRanges">;
  metrics: MemberMetrics;
}

/** Stores, under a title of the library, whatever this member's blocks of a title that has left it are confirmed for. */
export class CarryOver {
  readonly #blocks: (ByteRange & { block: number })[];
  readonly #tried = new Set<number>();
  #carriedBytes = 0;

  constructor(
    private readonly parts: CarryParts,
    private readonly old: Title,
    private readonly title: Title,
    private readonly signal: AbortSignal,
  ) {
    this.#blocks = cutIntoBlocks({ start: 0, end: title.sizeBytes }, parts.cache.blockSize);
  }

  /** Returns how many bytes were confirmed. */
  async run(): Promise<number> {
    const { cache, reuse, activeReads, readPath } = this.parts;
    const { old, title, signal } = this;
    const [oldBlocks, wasWhole] = [cache.blocksOf(old), cache.coverage(old) === "all"];
    const mayDiscard = !activeReads.isHeld(titleKey(old));
    // Being out of the library, they would be the first to go when the new blocks need room.
    const release = activeReads.hold(old, oldBlocks);
    try {
      const match = await reuse.matchFor(title);
      const describe = reuse.describer(title, () => Urgency.FILL);
      await match.vet(describe);
      if (!match.hasDonor(old)) return 0;
      await this.#carryIndex();
      await this.#carryBlocks(match, mayDiscard);
      if (cache.blocksOf(title).length < Math.min(oldBlocks.length / 2, this.#blocks.length))
        await match.survey(describe);
      await this.#carryBlocks(match, mayDiscard);
    } finally {
      release();
    }
    const missing = this.#blocks.filter(({ block }) => !cache.has(title, block));
    const isMostlyHere =
      missing.length <= NEW_SHARE * this.#blocks.length || this.#carriedBytes >= (1 - NEW_SHARE) * title.sizeBytes;
    if (wasWhole && isMostlyHere && this.#carriedBytes > 0)
      for (const { block } of missing) if (!(await readPath.fill(title, block, signal, true))) break;
    return this.#carriedBytes;
  }

  async #carryIndex(): Promise<void> {
    const { cache, indexes, origin } = this.parts;
    const { old, title } = this;
    if (old.sizeBytes !== title.sizeBytes || cache.hasIndex(title) || !cache.hasIndex(old)) return;
    const index = await indexes.paged(old).catch(() => undefined);
    if (!index) return;
    const request = hashRequest(
      { path: title.path, version: title.version, isIndex: true, isPaged: true, urgency: Urgency.FILL },
      [],
    );
    const answer = await origin.hashRanges(request).catch(() => undefined);
    if (!answer) return;
    const isConfirmed = (bytes: Buffer): boolean => answer.hashes[0].equals(strongHash(bytes));
    // An origin that knows no pages has hashed the index in one piece.
    if (isConfirmed(index) || (await indexes.answer(old, { reach: Reach.HELD }).then(isConfirmed, () => false)))
      indexes.adopt(title, index);
  }

  async #carryBlocks(match: Match, mayDiscard: boolean): Promise<void> {
    const { cache, reuse } = this.parts;
    const describe = reuse.describer(this.title, () => Urgency.FILL);
    const atOnce = Math.min(64, Math.ceil(BYTES_AT_ONCE / cache.blockSize));
    for (let first = 0; first < this.#blocks.length; first += atOnce) {
      this.signal.throwIfAborted();
      const batch = this.#blocks.slice(first, first + atOnce).filter((range) => this.#isOurs(match, range));
      for (const { block } of batch) this.#tried.add(block);
      const found = await Promise.all(batch.map((range) => match.recover(range, describe)));
      if (mayDiscard && !cache.hasFreeRoom(TITLES_AT_ONCE * atOnce * cache.blockSize))
        await this.#discardSpent(found.flat());
      for (const [i, range] of batch.entries()) await this.#keep(range, found[i]);
    }
  }

  /** Each member carries over what it held, so the site's copies stay as they were spread. */
  #isOurs(match: Match, range: ByteRange & { block: number }): boolean {
    const { cache } = this.parts;
    if (this.#tried.has(range.block) || cache.has(this.title, range.block)) return false;
    const isHeldHere = (at: ByteRange): boolean =>
      at.start < at.end &&
      cache.coverage(this.old, Math.max(0, at.start), Math.min(this.old.sizeBytes, at.end)) !== "none";
    return match
      .leadsFor(range)
      .some(
        ({ donor, shift }) =>
          titleKey(donor.title) === titleKey(this.old) && isHeldHere(donor.sourceOf(shifted(range, shift))),
      );
  }

  /** On a full disk the old blocks whose last bytes have just been taken make the room, and nothing else is evicted. */
  async #discardSpent(finds: readonly Find[]): Promise<void> {
    const { cache } = this.parts;
    for (const { donor, shift, piece } of finds) {
      if (titleKey(donor.title) !== titleKey(this.old)) continue;
      for (const { block, end } of cutIntoBlocks(donor.spentBy(shifted(piece, shift)), cache.blockSize))
        if (end % cache.blockSize === 0 || end === this.old.sizeBytes) await cache.discard(this.old, block);
    }
  }

  async #keep({ block, start, end }: ByteRange & { block: number }, finds: readonly Find[]): Promise<void> {
    const { cache, partialBlocks, metrics } = this.parts;
    const extents = finds
      .map(({ piece, bytes }) => ({ offset: piece.start, bytes }))
      .sort((a, b) => a.offset - b.offset);
    const found = extents.reduce((sum, { bytes }) => sum + bytes.length, 0);
    this.#carriedBytes += found;
    if (cache.has(this.title, block)) return;
    metrics.reused(found);
    const pieces = extents.map(({ bytes }) => bytes);
    if (found === end - start)
      await cache.offer(this.title, block, pieces.length > 1 ? Buffer.concat(pieces) : pieces[0], true);
    else
      partialBlocks.keepInBlock(
        this.title,
        block,
        extents.map(({ offset, bytes }) => ({ offset, bytes: Buffer.from(bytes) })),
      );
  }
}
