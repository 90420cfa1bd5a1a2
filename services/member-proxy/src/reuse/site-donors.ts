import { closeSync } from "node:fs";
import { cutIntoBlocks, titleKey } from "@covey/library";
import { flatDeadline } from "@covey/policy";
import { type Donation, type Holding, Likeness, Reach, ReadRangeRequest, Title, Urgency } from "@covey/proto";
import type { Sources, Upstream } from "../sources/sources.ts";
import type { Cache } from "../store/cache.ts";
import { copyPiece } from "../system/piece.ts";
import { Donor, type Part } from "./donor.ts";
import { MOST_DONORS } from "./lookalikes.ts";
import type { OwnDonors } from "./own-donors.ts";

export interface SiteDonorsParts {
  cache: Cache;
  ownDonors: OwnDonors;
  sources: Sources;
  signal: AbortSignal;
}

/** The likeliest donors for a title, on this member and on all its peers. */
export async function findDonors(parts: SiteDonorsParts, title: Title): Promise<Donor[]> {
  const offers = [
    ...parts.ownDonors.for(title).map((donation) => ({ donation, peer: undefined })),
    ...(await parts.sources.listDonors(title)),
  ];
  const byKey = new Map<string, { donation: Donation; holding: Holding; parts: Part[] }>();
  for (const { donation, peer } of offers) {
    const { holding } = donation;
    if (!holding) continue;
    const entry = byKey.get(titleKey(holding)) ?? { donation, holding, parts: [] };
    byKey.set(titleKey(holding), entry);
    entry.parts.push(peer ? onPeer(peer, holding, parts.signal) : onDisk(parts.cache, holding));
  }
  const donors = Array.from(byKey.values(), (entry) => new Donor(entry.holding, entry.donation.likeness, entry.parts));
  const isSameSize = (donor: Donor): boolean => donor.title.sizeBytes === title.sizeBytes;
  const isDoubtful = (donor: Donor): boolean => donor.likeness === Likeness.POSSIBLE;
  // In a renamed folder each title has its old self, and its neighbours are not worth a question.
  const hasTwin = donors.some((donor) => donor.likeness === Likeness.LIKELY && isSameSize(donor));
  return donors
    .filter((donor) => !hasTwin || !isDoubtful(donor))
    .sort((a, b) => b.likeness - a.likeness)
    .slice(0, 2 * MOST_DONORS);
}

function onDisk(cache: Cache, holding: Holding): Part {
  const title = Title.create(holding);
  return {
    holding,
    readIndex: () => cache.readIndex(title),
    async read(range, into) {
      for (const { block, start, end } of cutIntoBlocks(range, cache.blockSize)) {
        const file = await cache.open(title, block);
        if (file === undefined) throw new Error("the block has gone");
        try {
          const piece = { file, position: start - block * cache.blockSize, length: end - start };
          copyPiece(piece, 0, into.subarray(start - range.start, end - range.start));
        } finally {
          closeSync(file);
        }
      }
    },
  };
}

function onPeer(peer: Upstream, holding: Holding, signal: AbortSignal): Part {
  const request = ReadRangeRequest.create({ ...holding, reach: Reach.HELD, urgency: Urgency.FILL });
  const fetch = { request, deadline: () => flatDeadline("fill"), signal };
  return {
    holding,
    readIndex: () => peer.fetchIndex(fetch),
    read: (range, into) =>
      peer.fetch({
        ...fetch,
        request: { ...request, start: range.start, end: range.end },
        put: (position, bytes) => bytes.copy(into, position - range.start),
      }),
  };
}
