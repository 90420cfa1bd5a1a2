import { Hasher, LibraryError, toStatus } from "@covey/library";
import { isLoopback } from "@covey/net";
import type { HashRangesRequest, HashRangesResponse, HashServiceServer } from "@covey/proto";
import type { Metrics } from "@covey/runtime";
import type { OriginLibrary } from "./origin-library.ts";

/** Confirms what sites hold. It reads as a member's request does, so a replaced version is refused likewise. */
export function hashService(library: OriginLibrary, metrics: Metrics): HashServiceServer {
  const hasher = new Hasher();
  const count = metrics.counter(
    "covey_origin_hashed_bytes_total",
    "Bytes hashed so that sites could confirm what they hold",
  );
  const hash = async (request: HashRangesRequest, peer: string): Promise<HashRangesResponse> => {
    // An origin at the site has the thin link behind it, and would fetch the very bytes that the hashes are to save.
    if (library.isRemote(request.path) && isLoopback(peer.replace(/^::ffff:|:\d+$/g, "")))
      throw new LibraryError(
        "unplayable",
        "a web library can confirm bytes only through an origin on its side of the link",
      );
    const { path, version } = request;
    return hasher.hash(request, {
      readIndex: () => library.encodedIndex(request),
      async *read(range) {
        for await (const { data } of library.uncounted.readRange({ path, version, ...range })) {
          count(data.length);
          yield data;
        }
      },
    });
  };
  return {
    hashRanges: (call, answer) =>
      hash(call.request, call.getPeer()).then(
        (response) => answer(null, response),
        (error) => answer(toStatus(error)),
      ),
  };
}
