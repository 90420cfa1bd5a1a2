import type { Peer } from "@covey/cluster";
import { failureOf, isLive, LibraryClient, unitOf } from "@covey/library";
import { askGrpc, connectGrpc, Refusal } from "@covey/net";
import { MemberServiceClient, type SearchRequest, type SearchResponse } from "@covey/proto";
import { messageOf } from "@covey/runtime";

export const MEMBER_SILENCE_MS = 5000;
const MEMBERS_TRIED = 3;

/** A tree's size is corrected by the first member that fills it. */
export function lookUp(members: readonly Peer[], path: string): Promise<{ path: string; sizeBytes: number }> {
  return askAny(members, async (address) => {
    const client = new LibraryClient(address, MEMBER_SILENCE_MS);
    const { title } = await client.getTitle(path).finally(() => client.close());
    if (isLive(title)) throw new Refusal(409, `${path} is live, and is never stored`);
    return { path: unitOf(title), sizeBytes: title.sizeBytes };
  });
}

export function search(members: readonly Peer[], request: SearchRequest): Promise<SearchResponse> {
  return askAny(members, (address) => {
    const client = connectGrpc(MemberServiceClient, address);
    return askGrpc<SearchResponse>(MEMBER_SILENCE_MS, (...rest) => client.search(request, ...rest)).finally(() =>
      client.close(),
    );
  });
}

/** A head has no catalogue, so it asks a member. */
export async function askAny<Answer>(
  members: readonly Peer[],
  ask: (address: string) => Promise<Answer>,
): Promise<Answer> {
  let cause = "no member is up";
  for (const { info } of members.toSorted((a, b) => Number(a.draining) - Number(b.draining)).slice(0, MEMBERS_TRIED)) {
    try {
      return await ask(info.grpcAddress);
    } catch (error) {
      cause = messageOf(error);
      if (error instanceof Refusal) throw error;
      if (failureOf(error) === "not-found") throw new Refusal(404, cause);
      if (failureOf(error) === "bad-request") throw new Refusal(400, cause);
    }
  }
  throw new Error(cause);
}
