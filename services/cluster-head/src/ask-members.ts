import type { Peer } from "@covey/cluster";
import { failureOf, LibraryClient, unitOf } from "@covey/library";
import { messageOf, Refusal } from "@covey/runtime";

const MEMBER_SILENCE_MS = 5000;
const MEMBERS_TRIED = 3;

/** A head has no catalogue, so it asks a member. A tree's size is corrected by the first member that fills it. */
export async function lookUp(members: readonly Peer[], path: string): Promise<{ path: string; sizeBytes: number }> {
  let cause = "no member is up";
  for (const { info } of members.slice(0, MEMBERS_TRIED)) {
    const client = new LibraryClient(info.grpcAddress, MEMBER_SILENCE_MS);
    try {
      const { title } = await client.getTitle(path);
      return { path: unitOf(title), sizeBytes: title.sizeBytes };
    } catch (error) {
      cause = messageOf(error);
      if (failureOf(error) === "not-found") throw new Refusal(404, cause);
      if (failureOf(error) === "bad-request") throw new Refusal(400, cause);
    } finally {
      client.close();
    }
  }
  throw new Error(`cannot look up ${path}: ${cause}`);
}
