import { createHash } from "node:crypto";
import { Title } from "@covey/proto";
import { timeSlices } from "@covey/runtime";
import { Summary } from "./catalogue-summary.ts";

export interface Entry {
  readonly title: Title;
  /** Once it has been needed. */
  hash?: bigint;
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
  const rest = timeSlices();
  for (const entry of entries) {
    all.push(isBare && entry.title.description ? bareHashIn(entry) : hashIn(entry));
    await rest();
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

export function hashIn(entry: Entry): bigint {
  entry.hash ??= hashOf(entry.title);
  return entry.hash;
}

function bareHashIn(entry: Entry): bigint {
  entry.bareHash ??= bareHashOf(entry.title);
  return entry.bareHash;
}

export function hashOf(title: Title): bigint {
  return createHash("sha256").update(Title.encode(title).finish()).digest().readBigUInt64BE();
}

export function bareHashOf(title: Title): bigint {
  return hashOf({ ...title, description: undefined });
}
