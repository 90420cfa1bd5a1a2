import type { Bus } from "@covey/bus";
import { connectGrpc, receiveStream } from "@covey/net";
import { ListHoldingsResponse, type MemberInfo, MemberServiceClient } from "@covey/proto";
import { awakeMs, type Lifetime, type Log, messageOf, SingleFlight } from "@covey/runtime";
import { Roster } from "./roster.ts";
import { HEARTBEATS, MEMBER_TIMEOUT_MS } from "./topics.ts";

/** A roster that heartbeats keep current, on the clock of `awakeMs()`. */
export function followRoster(bus: Bus, life: Lifetime, log: Log): Roster {
  const roster = new Roster();
  const listings = new SingleFlight<void>();

  async function repair(member: MemberInfo): Promise<void> {
    try {
      roster.replaceHoldings(member.id, await listHoldings(member, life.signal));
    } catch (error) {
      log.debug({ member: member.id, cause: messageOf(error) }, "could not list holdings; the next heartbeat retries");
    }
  }

  life.own(
    bus.subscribe(HEARTBEATS, (heartbeat) => {
      const peer = roster.hear(heartbeat, awakeMs());
      if (peer && !peer.holdingsCurrent) void listings.run(peer.info.incarnation, () => repair(peer.info));
    }),
  );
  return roster;
}

async function listHoldings(member: MemberInfo, signal: AbortSignal): Promise<ListHoldingsResponse> {
  const client = connectGrpc(MemberServiceClient, member.grpcAddress);
  try {
    const list = ListHoldingsResponse.create();
    for await (const page of receiveStream(client.listHoldings({}), { silenceMs: MEMBER_TIMEOUT_MS, signal })) {
      list.incarnation = page.incarnation;
      list.revision = page.revision;
      list.holdings.push(...page.holdings);
    }
    return list;
  } finally {
    client.close();
  }
}
