import type { SeedListing, SeedPins, SeedPlace, SeedSamples, SeedTitle } from "@covey/cluster-head";
import type { ByteRange } from "@covey/media";
import type { SeedOutcome, SeedResponse } from "@covey/proto";
import { pages, pause, StartError } from "@covey/runtime";
import { askHead, HeadRefusal, type HeadSettings } from "../ask-head.ts";

/** Longer than the head waits for a member. */
const TIMEOUT_MS = 120_000;
/** Together they outlast the time that it takes to notice a member's death. */
const RETRY_PAUSES_MS = [500, 1500, 3000];
const PAGE_TITLES = 5000;
/** The head takes bodies of 64 KiB. */
const PIN_BODY_BYTES = 48 * 1024;

export interface Pin {
  path: string;
  sizeBytes: number;
}

/** A failure that concerns one title only. The others go on. */
export class TitleFailure extends Error {}

export function hasStatus(error: unknown, ...statuses: number[]): boolean {
  return error instanceof HeadRefusal && statuses.includes(error.status);
}

/** The head's routes for seeding. */
export class Site {
  constructor(private readonly settings: HeadSettings) {}

  async catalogue(): Promise<SeedListing> {
    const titles: SeedTitle[] = [];
    for (;;) {
      const page = await this.#list({ offset: `${titles.length}`, limit: `${PAGE_TITLES}` });
      if (page.titles.length === 0) return { ...page, titles };
      titles.push(...page.titles);
    }
  }

  async lookUp(path: string): Promise<SeedTitle | undefined> {
    try {
      return (await this.#list({ path, limit: "1" })).titles[0];
    } catch (error) {
      if (!hasStatus(error, 400, 410)) throw error;
      return undefined;
    }
  }

  async sample({ path, version }: SeedTitle, pieces: readonly ByteRange[]): Promise<string[]> {
    const bounds = pieces.flatMap(({ start, end }) => [start, end]);
    return (await this.#ask<SeedSamples>("sample", {}, { path, version, bounds })).hashes;
  }

  place({ path, version, tree }: SeedTitle, full: readonly string[]): Promise<SeedPlace> {
    const others = full.map((id): [string, string] => ["full", id]);
    return this.#ask("place", [...Object.entries({ path, version, tree }), ...others]);
  }

  async send({ path, version }: SeedTitle, member: string, start: number, bytes: Buffer): Promise<SeedOutcome[]> {
    return (await this.#ask<SeedResponse>("blocks", { member, path, version, start: `${start}` }, bytes)).outcomes;
  }

  /** Returns why some could not be pinned, by path. An `awaited` pin is given room, and is not fetched. */
  async pin(pins: readonly Pin[], awaited: boolean): Promise<Map<string, string>> {
    const refusals = new Map<string, string>();
    if (pins.length === 0) return refusals;
    for (const titles of pages(pins, (pin) => Buffer.byteLength(JSON.stringify(pin)) + 1, PIN_BODY_BYTES)) {
      const { refused } = await this.#ask<SeedPins>("pin", {}, { titles, awaited });
      for (const { path, reason } of refused) refusals.set(path, reason);
    }
    return refusals;
  }

  /** Rides out a restart. A failure that lasts ends the command if the site is unwell, and else is a TitleFailure. */
  async patiently<Result>(work: () => Promise<Result>): Promise<Result> {
    for (let tries = 0; ; tries++) {
      try {
        return await work();
      } catch (error) {
        if (hasStatus(error, 400, 410)) throw new TitleFailure((error as Error).message);
        if (error instanceof HeadRefusal ? error.status !== 503 : !(error instanceof StartError)) throw error;
        if (tries < RETRY_PAUSES_MS.length) {
          await pause(RETRY_PAUSES_MS[tries]);
          continue;
        }
        await this.#list({});
        throw new TitleFailure((error as Error).message);
      }
    }
  }

  async #list(query: Record<string, string>): Promise<SeedListing> {
    try {
      return await this.#ask("titles", query, {});
    } catch (error) {
      if (!hasStatus(error, 405)) throw error;
      // This fails in its own words at an address that is not a head's.
      await askHead(this.settings, "cluster");
      throw new StartError("the head is of a release that cannot seed; upgrade it first");
    }
  }

  #ask<Answer>(route: string, query: Record<string, string> | [string, string][], body?: object): Promise<Answer> {
    return askHead(this.settings, `seed/${route}?${new URLSearchParams(query)}`, body, TIMEOUT_MS);
  }
}
