import type { Peer, Roster } from "@covey/cluster";
import { folderOf, originalOf } from "@covey/library";
import type { Title } from "@covey/proto";
import { timeSlices } from "@covey/runtime";
import { isListed, isPlayable } from "../catalogue/folders.ts";
import type { Ladders } from "../catalogue/ladders.ts";
import type { Titles } from "../catalogue/titles.ts";
import type { Uplink } from "../sources/uplink.ts";
import type { Cache } from "../store/cache.ts";

const REUSE_MS = 2000;

interface AvailabilityParts {
  titles: Titles;
  ladders: Ladders;
  cache: Pick<Cache, "coverage">;
  roster: Roster;
  origin: Pick<Uplink, "isUnreachable" | "isOverQuota">;
}

/** The titles that are whole at the site, and how many of their films are in or below each folder that has any. */
export interface Ready {
  paths: Set<string>;
  filmCounts: Map<string, number>;
}

/** Knows what would play without the uplink, from what the members report that they hold. */
export class Availability {
  #ready: { atMs: number; found: Promise<Ready> } | undefined;

  constructor(private readonly parts: AvailabilityParts) {}

  get isOriginUp(): boolean {
    return !this.parts.origin.isUnreachable;
  }

  get isOverQuota(): boolean {
    return this.parts.origin.isOverQuota;
  }

  /** The members that take viewers, least loaded first. */
  memberUrls(): string[] {
    return this.#peers()
      .filter(({ draining }) => !draining)
      .sort((a, b) => a.viewers - b.viewers)
      .map(({ info }) => info.httpUrl);
  }

  /** From 0 to 1, for the size of the title that the site has most of. */
  heldShare(title: Title, peers = this.#peers()): number {
    const sizes = [title, ...this.parts.ladders.renditionsOf(title).filter(({ path }) => !path.endsWith("/aac"))];
    return Math.max(...sizes.map((size) => this.#heldShareOf(size, peers)));
  }

  ready(): Promise<Ready> {
    const nowMs = performance.now();
    if (!this.#ready || nowMs > this.#ready.atMs + REUSE_MS) this.#ready = { atMs: nowMs, found: this.#findReady() };
    return this.#ready.found;
  }

  async #findReady(): Promise<Ready> {
    const { catalogue, sidecars } = this.parts.titles;
    const [peers, rest] = [this.#peers(), timeSlices()];
    const ready: Ready = { paths: new Set(), filmCounts: new Map() };
    for (const peer of peers)
      for (const path of peer.heldBytes.keys()) {
        await rest();
        const held = catalogue.get(path);
        const title = held && catalogue.get(originalOf(held) ?? path);
        if (!title || ready.paths.has(title.path) || !isListed(title) || sidecars.ownersOf(path).length > 0) continue;
        if (this.heldShare(title, peers) < 1) continue;
        ready.paths.add(title.path);
        for (let folder = folderOf(title.path); folder !== ""; folder = folderOf(folder))
          ready.filmCounts.set(folder, (ready.filmCounts.get(folder) ?? 0) + Number(isPlayable(title)));
      }
    return ready;
  }

  #heldShareOf(title: Title, peers: readonly Peer[]): number {
    const { titles, cache } = this.parts;
    const size = titles.unitSize(title);
    if (size === 0) return 0;
    // A tree has too many files to join each one's ranges, so the member that has most of it counts.
    if (title.tree) return Math.min(1, Math.max(0, ...peers.map((peer) => peer.heldBytes.get(title.tree) ?? 0)) / size);
    if (cache.coverage(title) === "all") return 1;
    const holdings = peers.map(({ holdings }) => holdings.get(title.path));
    return bytesInUnion(holdings.flatMap((one) => (one?.version === title.version ? one.ranges : []))) / size;
  }

  #peers(): Peer[] {
    return this.parts.roster.alive(this.parts.roster.lastHeardMs);
  }
}

/** Of ranges given as start, end, start, end, and so on. */
function bytesInUnion(bounds: readonly number[]): number {
  const ranges = bounds.flatMap((start, i) => (i % 2 === 0 ? { start, end: bounds[i + 1] } : []));
  let [bytes, reached] = [0, 0];
  for (const { start, end } of ranges.sort((a, b) => a.start - b.start)) {
    bytes += Math.max(0, end - Math.max(start, reached));
    reached = Math.max(reached, end);
  }
  return bytes;
}
