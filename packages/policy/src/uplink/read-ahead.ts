import { type Deadline, HORIZON_MS } from "./deadline.ts";

/** A viewer who stays is likely to stay longer, so the lead grows with what has been watched. */
const [FIRST_LEAD_SECONDS, LONGEST_LEAD_SECONDS] = [6, 20];
/** A download needs no more than fills a long, fast link. */
const [FIRST_BYTES, MOST_DOWNLOAD_BYTES, MOST_BYTES] = [2 * 2 ** 20, 8 * 2 ** 20, 32 * 2 ** 20];

/** How far past the byte that a reader has reached to fetch, when it has read so many bytes to get there. */
export function readAheadBytes({ priority, rate, dueMs }: Deadline, readBytes: number, nowMs: number): number {
  const isKeepingTime = priority === "play" && rate > 0 && dueMs < nowMs + 3 * HORIZON_MS;
  if (!isKeepingTime) return Math.min(MOST_DOWNLOAD_BYTES, FIRST_BYTES + 2 * readBytes);
  return Math.min(MOST_BYTES, LONGEST_LEAD_SECONDS * rate, FIRST_LEAD_SECONDS * rate + readBytes);
}
