import type { Deadline } from "./deadline.ts";

/** Ahead of the player's clock. A viewer who stays is likely to stay longer, so the lead grows with what was read. */
const [FIRST_LEAD_SECONDS, LONGEST_LEAD_SECONDS] = [8, 20];
/** A download needs no more than fills a long, fast link. */
const [FIRST_BYTES, MOST_DOWNLOAD_BYTES, MOST_BYTES] = [2 ** 20, 8 * 2 ** 20, 32 * 2 ** 20];

export interface ReaderState {
  /** Of the byte that it has reached. */
  deadline: Deadline;
  readBytes: number;
  /** It takes bytes faster than they come. */
  isWaiting: boolean;
}

/** How far past the byte that a reader has reached to fetch. */
export function readAheadBytes({ deadline, readBytes, isWaiting }: ReaderState, nowMs: number): number {
  const { priority, rate, dueMs } = deadline;
  if (priority !== "play" || rate === 0)
    return Math.min(MOST_DOWNLOAD_BYTES / (isWaiting ? 1 : 2), 2 * FIRST_BYTES + 2 * readBytes);
  const aheadBytes = (Math.max(0, dueMs - nowMs) * rate) / 1000;
  const leadBytes = Math.min(MOST_BYTES, LONGEST_LEAD_SECONDS * rate, FIRST_LEAD_SECONDS * rate + readBytes);
  // One who is past the lead and still wants more is saving the film.
  const savingBytes = isWaiting ? Math.min(MOST_DOWNLOAD_BYTES, FIRST_BYTES + Math.max(0, aheadBytes - leadBytes)) : 0;
  return Math.max(savingBytes, leadBytes - aheadBytes);
}
