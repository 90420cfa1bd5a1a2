import { checkRange, LibraryError, unary } from "@covey/library";
import { sendStream } from "@covey/net";
import type { MemberServiceServer } from "@covey/proto";
import type { Titles } from "../catalogue/titles.ts";
import type { Holdings } from "../chores/holdings.ts";
import type { ReadPath } from "../read/read-path.ts";
import type { Search } from "../viewing/search.ts";
import type { Steering } from "../viewing/steering.ts";

export interface MemberServiceParts {
  incarnation: string;
  holdings: Holdings;
  search: Search;
  steering: Steering;
  titles: Titles;
  readPath: ReadPath;
  signal: AbortSignal;
}

export function memberService(parts: MemberServiceParts): MemberServiceServer {
  const { incarnation, holdings, search, steering, titles, readPath, signal } = parts;
  return {
    listHoldings: (call) => sendStream(call, () => holdings.list(incarnation)),
    search: unary(({ query, offset, limit }) => search.find(query, offset, limit)),
    chooseVariants: unary(async ({ variants }) => ({ places: await steering.chooseHere(variants) })),
    adopt: unary(async (request) => {
      const title = await titles.findVersion(request);
      checkRange(request, title.sizeBytes);
      for (const block of readPath.blocksOf([request]).keys()) {
        if (!(await readPath.fill(title, block, signal, true))) throw new LibraryError("not-held", "there is no room");
      }
      return {};
    }),
  };
}
