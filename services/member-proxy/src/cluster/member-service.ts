import { checkRange, LibraryError, unary } from "@covey/library";
import type { MemberServiceServer } from "@covey/proto";
import { sendStream } from "@covey/runtime";
import type { Parts } from "../parts.ts";

export function memberService({ incarnation, holdings, search, titles, readPath, signal }: Parts): MemberServiceServer {
  return {
    listHoldings: (call) => sendStream(call, () => holdings.list(incarnation)),
    search: unary(({ query, offset, limit }) => search.find(query, offset, limit)),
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
