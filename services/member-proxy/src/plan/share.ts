import type { PlanCopy } from "@covey/cluster";
import { unitOf } from "@covey/library";
import { MAX_SUBTITLE_BYTES } from "@covey/media";
import type { Claim } from "@covey/policy";
import type { Title } from "@covey/proto";
import type { Ladders } from "../catalogue/ladders.ts";
import type { Titles } from "../catalogue/titles.ts";
import type { Cache } from "../store/cache.ts";

/** What the plan asks of this member for one file. Bytes count from its start, in play order. */
export interface Share {
  bytes: number;
  /** How many of them may cross the uplink. */
  fillBytes: number;
  /** Whether the copy takes only free room. */
  isEvictable: boolean;
}

interface ShareParts {
  id: string;
  plan: PlanCopy;
  titles: Titles;
  blockSize: number;
}

export interface HeldParts {
  titles: Titles;
  ladders: Ladders;
  cache: Pick<Cache, "isKnownToHold">;
}

/** Whether any block of a film, or of a rendition of it, is here. */
export function isFilmHeld({ titles, ladders, cache }: HeldParts, path: string): boolean {
  const film = titles.get(path);
  return film !== undefined && [film, ...ladders.renditionsOf(film)].some((size) => cache.isKnownToHold(size));
}

/** How much of a stored title the cache must keep. */
export function claimOf(parts: ShareParts & HeldParts, title: Title): Claim {
  const { titles } = parts;
  // A title that has left the library is not deleted: its folder may only be unmounted for a while.
  if (titles.isKnown && !titles.isInLibrary(title)) return { plannedBytes: 0, isObsolete: true };
  const isWithFilm = titles.sidecars.ownersOf(title.path).some((film) => isFilmHeld(parts, film));
  if (isWithFilm && title.sizeBytes <= MAX_SUBTITLE_BYTES) return { plannedBytes: title.sizeBytes };
  const share = shareOf(parts, titles.get(title.path) ?? title);
  return { plannedBytes: share && !share.isEvictable ? share.bytes : 0 };
}

export function shareOf({ id, plan, titles, blockSize }: ShareParts, file: Title): Share | undefined {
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
  return { bytes: ofFile(copy.bytes), fillBytes: ofFile(entry.fillBytes), isEvictable: copy.yielding };
}
