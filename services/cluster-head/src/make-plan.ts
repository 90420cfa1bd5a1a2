import type { Peer } from "@covey/cluster";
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
  for (const { info, heldBytes } of members) {
    for (const [path, bytes] of heldBytes) {
      const ids = incumbents.get(path) ?? [];
      if (2 * bytes > (history.totals.get(path)?.sizeBytes ?? 2 * bytes) && !ids.includes(info.id))
        incumbents.set(path, [...ids, info.id]);
    }
  }
  return place({
    policy,
    titles: [...history.totals.values()],
    members: members.map((member) => member.info),
    incumbentsOf: (path) => incumbents.get(path) ?? [],
  });
}
