import type { PlanCopy } from "@covey/cluster";
import { unitOf } from "@covey/library";
import type { Title } from "@covey/proto";
import type { Titles } from "../read/titles.ts";

/** What the plan asks of this member for one file. Bytes count from its start, in play order. */
export interface Share {
  bytes: number;
  /** How many of them may cross the uplink. */
  fillBytes: number;
  yielding: boolean;
}

export function shareOf(
  { id, plan, titles, blockSize }: { id: string; plan: PlanCopy; titles: Titles; blockSize: number },
  file: Title,
): Share | undefined {
  const entry = plan.entries.get(unitOf(file));
  const copy = entry?.copies.find(({ memberId }) => memberId === id);
  if (!entry || !copy) return undefined;
  // The origin knows nothing of our blocks, and a header at the file's end takes up most of one more.
  const slack = entry.isBroadcast ? blockSize : 0;
  const ofFile = (bytes: number): number => {
    // A whole copy stays whole when the title has grown since the plan was made.
    if (bytes >= entry.sizeBytes) return file.sizeBytes;
    return Math.max(0, Math.min(file.sizeBytes, bytes + slack - titles.offsetInUnit(file)));
  };
  return { bytes: ofFile(copy.bytes), fillBytes: ofFile(entry.fillBytes), yielding: copy.yielding };
}
