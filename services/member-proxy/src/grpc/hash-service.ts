import { checkRange, Hasher, piecesOf, spanOf, unary } from "@covey/library";
import { type HashRangesRequest, type HashServiceServer, Reach, Urgency } from "@covey/proto";
import type { Titles } from "../catalogue/titles.ts";
import type { Indexes } from "../indexes/indexes.ts";
import type { ReadPath } from "../read/read-path.ts";
import type { Uplink } from "../sources/uplink.ts";
import type { Cache } from "../store/cache.ts";
import { slicePiece } from "../system/piece.ts";

interface HashParts {
  titles: Titles;
  cache: Cache;
  indexes: Indexes;
  readPath: ReadPath;
  origin: Pick<Uplink, "hashRanges">;
  signal: AbortSignal;
}

/** For the clusters behind this one. It hashes what it holds, and asks its own upstream about the rest. */
export function hashService({ titles, cache, indexes, readPath, origin, signal }: HashParts): HashServiceServer {
  const hasher = new Hasher();
  return {
    hashRanges: unary(async (request: HashRangesRequest) => {
      const title = cache.find(request) ?? (await titles.findVersion(request));
      const pieces = piecesOf(request);
      if (pieces.length > 0) checkRange(spanOf(pieces), title.sizeBytes);
      const isHere = request.isIndex
        ? cache.hasIndex(title)
        : pieces.every(({ start, end }) => cache.coverage(title, start, end) === "all");
      if (!isHere) return origin.hashRanges(request);
      return hasher.hash(request, {
        readIndex: () => (request.isPaged ? indexes.paged(title) : indexes.answer(title, { reach: Reach.HELD })),
        async *read({ start, end }) {
          for await (const piece of readPath.read(title, start, end, { signal, urgency: Urgency.FILL }))
            yield slicePiece(piece, 0, piece.length);
        },
      });
    }),
  };
}
