import { heldBytes, type Peer } from "@covey/cluster";
import { type History, place } from "@covey/policy";
import type { PlanEntry } from "@covey/proto";
import type { Settings } from "@covey/runtime";

/** Runs the placement policy on what the members report. */
export function makePlan(
  policy: Settings<"head">["policy"],
  history: History,
  members: readonly Peer[],
  previous: readonly PlanEntry[],
): PlanEntry[] {
  const incumbents = new Map(previous.map(({ path, copies }) => [path, copies.map((copy) => copy.memberId)]));
  for (const { info, holdings } of members) {
    for (const holding of holdings.values()) {
      const ids = incumbents.get(holding.path) ?? [];
      if (2 * heldBytes(holding) > holding.sizeBytes && !ids.includes(info.id))
        incumbents.set(holding.path, [...ids, info.id]);
    }
  }
  return place({
    policy,
    titles: [...history.totals.values()],
    members: members.map((member) => member.info),
    incumbentsOf: (path) => incumbents.get(path) ?? [],
  });
}
