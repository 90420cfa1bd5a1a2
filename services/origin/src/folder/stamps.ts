import { hash } from "node:crypto";
import type { BigIntStats } from "node:fs";

/** The change time is in it because a copy can keep both the size and the modification time of the file it replaces. */
export function stampOf({ size, mtimeNs, ctimeNs }: BigIntStats): string {
  return `${size} ${mtimeNs} ${ctimeNs}`;
}

/** The part of a stamp that an ordinary write changes, and a change of mode, owner or links does not. */
export function writtenPartOf(stamp: string): string {
  return stamp.slice(0, stamp.lastIndexOf(" "));
}

export function changedMsOf(stamp: string): number {
  return Number(stamp.slice(stamp.lastIndexOf(" ") + 1)) / 1e6;
}

/** The version that any origin without a memory gives a file. */
export function plainVersionOf(stamp: string): string {
  return hash("sha256", stamp).slice(0, 16);
}
