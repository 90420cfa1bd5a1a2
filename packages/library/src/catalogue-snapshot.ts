import { createHash } from "node:crypto";
import { setImmediate as turn } from "node:timers/promises";
import { Title } from "@covey/proto";
import { Summary } from "./catalogue-summary.ts";

/** Hashing this many takes a few milliseconds, after which viewers get their turn. */
const TITLES_A_TURN = 1000;

export interface Entry {
  readonly title: Title;
  readonly hash: bigint;
  /** Of the title without its description, once that has been needed. */
  bareHash?: bigint;
}

/** A catalogue at one moment, ready to be compared. */
export interface Snapshot {
  summary: Summary;
  /** The titles that have one of these hashes, or lie in one of these buckets. */
  select(hashes: readonly bigint[], buckets: readonly number[]): Title[];
}

export async function takeSnapshot(entries: readonly Entry[], isBare: boolean): Promise<Snapshot> {
  const all: bigint[] = [];
  let hashed = 0;
  for (const entry of entries) {
    const isWhole = !isBare || !entry.title.description;
    if (!isWhole && entry.bareHash === undefined) {
      entry.bareHash = bareHashOf(entry.title);
      if (++hashed % TITLES_A_TURN === 0) await turn();
    }
    all.push(isWhole ? entry.hash : (entry.bareHash as bigint));
  }
  const summary = new Summary(all);
  return {
    summary,
    select(hashes, buckets) {
      const wanted = new Set(hashes);
      for (const bucket of new Set(buckets)) for (const hash of summary.hashesIn(bucket)) wanted.add(hash);
      return entries.filter((_, i) => wanted.has(all[i])).map(({ title }) => title);
    },
  };
}

export function hashOf(title: Title): bigint {
  return createHash("sha256").update(Title.encode(title).finish()).digest().readBigUInt64BE();
}

export function bareHashOf(title: Title): bigint {
  return hashOf({ ...title, description: undefined });
}
