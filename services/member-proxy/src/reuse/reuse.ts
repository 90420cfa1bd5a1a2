import { bytesIn, hashRequest, isCostlyToIndex, isIndexed, spanOf, titleKey } from "@covey/library";
import { decodeIndex, sampleMoves } from "@covey/media";
import { Freshness, type Title, Urgency } from "@covey/proto";
import { type Log, messageOf, pause, timeSlices } from "@covey/runtime";
import { LRUCache } from "lru-cache";
import type { Indexes } from "../indexes/indexes.ts";
import type { Transfer } from "../sources/transfer.ts";
import type { Uplink } from "../sources/uplink.ts";
import type { MemberMetrics } from "../system/metrics.ts";
import type { Donor } from "./donor.ts";
import { Match } from "./match.ts";
import type { Describe } from "./pieces.ts";
import { Remuxed } from "./remuxed.ts";
import { findDonors, type SiteDonorsParts } from "./site-donors.ts";

/** What the site holds changes, so donors are looked for again after a time. */
const TTL_MS = { withDonors: 5 * 60_000, without: 10_000 };
/** How long a fetch is put off for the search: at the least, and for those who have time. */
const PATIENCE_MS = { forPeers: 750, forHashes: 2500, download: 10_000, fill: 120_000 };
/** Time for bytes that are not found after all to cross the link. */
const FETCHING_MS = 3000;
/** On a shorter link than this, a viewer does not notice one more round trip. */
const NEAR_MS = 10;
const POLL_MS = 25;

interface ReuseParts extends SiteDonorsParts {
  origin: Pick<Uplink, "hashRanges" | "rttMs">;
  indexes: Indexes;
  metrics: MemberMetrics;
  log: Log;
}

interface Entry {
  found: Promise<Match>;
  beganMs: number;
  match?: Match;
}

/** Takes what it can of a title from bytes that the site holds under other names and versions. */
export class Reuse {
  readonly #matches = new LRUCache<string, Entry>({ max: 256, ttl: TTL_MS.withDonors });

  constructor(private readonly parts: ReuseParts) {}

  matchFor(title: Title): Promise<Match> {
    return this.#entryFor(title).found;
  }

  /** To be called when a title may have new donors, or its match has met a failure. */
  forget(title: Title): void {
    this.#matches.delete(titleKey(title));
  }

  describer({ path, version }: Title, urgency: () => Urgency): Describe {
    return async (ranges, wantsRolling) => {
      const request = hashRequest({ path, version, wantsRolling, urgency: urgency() }, ranges);
      const { hashes, rolling } = await this.parts.origin.hashRanges(request);
      return ranges.map((range, i) => ({ ...range, hash: hashes[i], rolling: rolling[i] }));
    };
  }

  /**
   * Puts confirmed bytes into a transfer. Resolves when the search is over, or when its readers can wait no longer.
   * It then goes on beside the fetch, and calls `onWhole` if it wins.
   */
  async supply(transfer: Transfer, onWhole: () => void): Promise<void> {
    if (transfer.title.freshness === Freshness.UNSTORED || transfer.isWhole) return;
    const entry = this.#entryFor(transfer.title);
    const over = new AbortController();
    const beganMs = performance.now();
    void this.#recover(entry, transfer).then(() => {
      over.abort();
      if (transfer.isWhole) onWhole();
    });
    while (!over.signal.aborted && !transfer.isOver && this.#canWait(entry, transfer, beganMs))
      await pause(entry.match ? POLL_MS : POLL_MS / 5, over.signal);
  }

  async #recover({ found }: Entry, transfer: Transfer): Promise<void> {
    const { title } = transfer;
    try {
      const finds = await (await found).recover(
        spanOf(transfer.missing),
        this.describer(title, () => transfer.urgency),
      );
      const before = bytesIn(transfer.missing);
      for (const { piece, bytes } of finds) transfer.put(piece.start, bytes);
      this.parts.metrics.reused(before - bytesIn(transfer.missing));
    } catch (error) {
      // The fetch meets any failure that matters. An upstream that cannot confirm is not asked for each block.
      this.parts.log.debug({ path: title.path, cause: messageOf(error) }, "could not confirm held bytes");
      const match = new Match(title.sizeBytes, []);
      this.#matches.set(titleKey(title), { found: Promise.resolve(match), match, beganMs: 0 }, { ttl: TTL_MS.without });
    }
  }

  async #remux(donor: Donor, title: Title): Promise<Donor | undefined> {
    const before = isIndexed(title) && !isCostlyToIndex(title) && !title.tree ? await donor.readIndex() : undefined;
    if (!before) return undefined;
    const moves = sampleMoves(
      await decodeIndex(before, timeSlices()),
      await this.parts.indexes.get(title, Urgency.READ_AHEAD),
    );
    return new Remuxed(donor, title.sizeBytes, moves);
  }

  #canWait(entry: Entry, transfer: Transfer, askedMs: number): boolean {
    const { match } = entry;
    // A search that has found nothing is waited for once, and not again for each block.
    const beganMs = match?.hasFinds ? askedMs : entry.beganMs;
    const nowMs = performance.now();
    const { priority, dueMs } = transfer.deadline(nowMs);
    const { rttMs } = this.parts.origin;
    const forHashes = match?.isPromising || rttMs < NEAR_MS ? PATIENCE_MS.forHashes + 3 * rttMs : 0;
    const least = match ? forHashes : PATIENCE_MS.forPeers;
    const most =
      priority === "play"
        ? dueMs - FETCHING_MS - beganMs
        : priority === "download"
          ? PATIENCE_MS.download
          : PATIENCE_MS.fill;
    return nowMs - beganMs < Math.max(least, most);
  }

  #entryFor(title: Title): Entry {
    const key = titleKey(title);
    const known = this.#matches.get(key);
    if (known) return known;
    const entry: Entry = {
      beganMs: performance.now(),
      found: findDonors(this.parts, title).then((donors) => {
        entry.match = new Match(title.sizeBytes, donors, (donor) => this.#remux(donor, title).catch(() => undefined));
        if (donors.length === 0 && this.#matches.peek(key) === entry)
          this.#matches.set(key, { ...entry }, { ttl: TTL_MS.without });
        return entry.match;
      }),
    };
    this.#matches.set(key, entry);
    return entry;
  }
}
