import { dueMsAt, RequestWindow, Scheduler, Tier, tierAt } from "@covey/policy";
import { LRUCache } from "lru-cache";
import type { ReadOptions } from "../source.ts";
import type { Piece } from "./piece.ts";
import { PieceCache } from "./piece-cache.ts";
import type { RemoteFile } from "./range-reader.ts";
import { Reading } from "./reading.ts";

/** Deadlines change without notice, so those that are held back are looked at this often. */
const POLL_MS = 50;
const MAX_SITES = 1024;
const SPOOL_PIECE_BYTES = 1024 * 1024;
/** Reads for nobody in particular take their turns as one more site. */
const NO_SITE = Symbol("no site");

type Site = string | typeof NO_SITE;

/** A piece on its way. */
interface Fetch {
  site: Site;
  reader: number;
  key: string;
}

/**
 * Schedules a link from its receiving end. Reads are cut into pieces, of which only enough to fill the link are asked
 * for at a time: the sites in turn, and the most urgent of each site first.
 */
export class Fetcher {
  /** In the order of their turns. */
  readonly #sites = new Map<Site, Set<Reading>>();
  /** They outlive a site's reads, which come and go block by block. */
  readonly #schedulers = new LRUCache<Site, Scheduler>({ max: MAX_SITES, memoMethod: () => new Scheduler() });
  readonly #fetches = new Set<Fetch>();
  readonly #window = new RequestWindow();
  readonly #cache = new PieceCache();
  #wasFull = false;
  #soon: NodeJS.Immediate | undefined;
  #poll: NodeJS.Timeout | undefined;

  async *read(file: RemoteFile, start: number, end: number, options: ReadOptions): AsyncGenerator<Buffer> {
    const site = options.requester?.site ?? NO_SITE;
    const reading = new Reading(file, start, Math.min(end, file.sizeBytes), options, this.#cache);
    const readings = this.#sites.get(site) ?? new Set();
    this.#sites.set(site, readings.add(reading));
    try {
      while (!reading.isDone) {
        reading.claimKept();
        if (reading.needsMore && !reading.hasPieces) this.#wake();
        yield await reading.next();
      }
    } finally {
      readings.delete(reading);
      if (readings.size === 0) this.#sites.delete(site);
    }
  }

  /** Not at once, so that reads that come together are weighed together. */
  #wake(): void {
    this.#soon ??= setImmediate(() => {
      this.#soon = undefined;
      this.#admit(performance.now());
      clearTimeout(this.#poll);
      if (this.#sites.size > 0) this.#poll = setTimeout(() => this.#wake(), POLL_MS).unref();
    });
  }

  #admit(nowMs: number): void {
    for (const readings of this.#sites.values())
      for (const reading of readings) if (reading.file.access() === "spooled") this.#copy(reading);
    while (this.#window.hasRoom(nowMs) && this.#giveTurn(nowMs, () => true));
    const isLeftWaiting = (site: Site, reading: Reading): boolean => this.#isLeftWaiting(site, reading, nowMs);
    while (this.#window.hasExtraRoom(nowMs) && this.#giveTurn(nowMs, isLeftWaiting));
    this.#wasFull = !this.#window.hasRoom(nowMs);
  }

  #giveTurn(nowMs: number, isEligible: (site: Site, reading: Reading) => boolean): boolean {
    for (const [site, readings] of this.#sites) {
      const ready = [...readings].filter((reading) => this.#isReady(reading) && isEligible(site, reading));
      const reading = this.#schedulers.memo(site).next(ready, nowMs);
      if (!reading) continue;
      this.#sites.delete(site);
      this.#sites.set(site, readings);
      void this.#fetch(site, reading, nowMs);
      return true;
    }
    return false;
  }

  #isReady(reading: Reading): boolean {
    reading.claimKept();
    if (!reading.needsMore) return false;
    const { file } = reading;
    return (
      file.access() === "ranges" || (file.access() === "untried" && !this.#isFetching(({ key }) => key === file.key))
    );
  }

  /** Its viewer has nothing to play, and nothing on its way. */
  #isLeftWaiting(site: Site, { deadline, position }: Reading, nowMs: number): boolean {
    return (
      tierAt(deadline, position, nowMs) === Tier.DUE &&
      dueMsAt(deadline, position, nowMs) <= nowMs &&
      !this.#isFetching((fetch) => fetch.site === site && fetch.reader === deadline.reader)
    );
  }

  #isFetching(matches: (fetch: Fetch) => boolean): boolean {
    for (const fetch of this.#fetches) if (matches(fetch)) return true;
    return false;
  }

  async #fetch(site: Site, reading: Reading, nowMs: number): Promise<void> {
    const { file } = reading;
    const piece = reading.claimNew(this.#window.pieceBytes);
    const flight = this.#window.ask(piece.end - piece.start, nowMs);
    const fetch: Fetch = { site, reader: reading.deadline.reader, key: file.key };
    this.#fetches.add(fetch);
    await this.#fill(piece, file, (bytes) => {
      const isFirst = !flight.heard;
      // The wait for a place in a whole download says nothing of the link.
      if (file.access() !== "spooled") this.#window.receive(flight, bytes, performance.now());
      // A first answer may show that the file's other reads can go ahead.
      if (isFirst || (this.#wasFull && this.#window.hasRoom(performance.now()))) this.#wake();
    });
    this.#window.end(flight);
    this.#fetches.delete(fetch);
    this.#wake();
  }

  /** A file that the server sends whole cannot be scheduled, and its readers need no turns. */
  #copy(reading: Reading): void {
    reading.claimKept();
    if (reading.needsMore && !reading.hasPieces) void this.#fill(reading.claimNew(SPOOL_PIECE_BYTES), reading.file);
  }

  async #fill(piece: Piece, file: RemoteFile, onBytes?: (bytes: number) => void): Promise<void> {
    try {
      for await (const chunk of file.read(piece.start, piece.end)) {
        piece.append(chunk);
        onBytes?.(chunk.length);
      }
    } catch (error) {
      this.#cache.delete(piece);
      piece.fail(error as Error);
    }
  }
}
