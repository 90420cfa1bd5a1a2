import type { Peer } from "@covey/cluster";
import { replicasOf, tierOf } from "@covey/policy";
import type { Copy } from "@covey/proto";
import type { Term } from "./term.ts";

export interface TitleOverview {
  path: string;
  sizeBytes: number;
  viewings: number;
  /** The title's share of all viewings, as a fraction. */
  popularityIndex: number;
  /** ⌈s/2ⁿ⌉. */
  replicas: number;
  /** The members that the plan gives a copy; fewer than `replicas` when disks are short. */
  planned: string[];
  /** Those of them that report holding it. */
  holders: string[];
  /** Every member that holds the title whole, planned or not. */
  cachedBy: string[];
}

/** Every title in the history, most popular first. */
export function titlesOverview({ ledger, plan }: Term, members: readonly Peer[]): TitleOverview[] {
  const titles = ledger.history.live();
  const allViewings = titles.reduce((sum, title) => sum + title.viewings, 0);
  const planned = new Map(plan.entries.map((entry) => [entry.path, entry.copies]));
  const byId = new Map(members.map((member) => [member.info.id, member]));
  const ids = (copies: readonly Copy[]): string[] => copies.map((copy) => copy.memberId).sort();
  return titles
    .filter((title) => title.sizeBytes > 0)
    .sort((a, b) => b.viewings - a.viewings || (a.path < b.path ? -1 : 1))
    .map(({ path, sizeBytes, viewings }) => {
      const copies = planned.get(path) ?? [];
      return {
        path,
        sizeBytes,
        viewings,
        popularityIndex: viewings && viewings / allViewings,
        replicas: replicasOf(tierOf(viewings, allViewings), members.length),
        planned: ids(copies),
        holders: ids(copies.filter((copy) => holds(byId.get(copy.memberId), path, copy.bytes))),
        cachedBy: members.flatMap((member) => (holds(member, path, sizeBytes) ? member.info.id : [])).sort(),
      };
    });
}

/** The plan's copies: as many as its rule asks for, as many as found room, and as many as are on disk. */
export function countCopies(
  term: Term | undefined,
  members: readonly Peer[],
): Record<"wanted" | "planned" | "held", number> {
  const byId = new Map(members.map((member) => [member.info.id, member]));
  const counts = { wanted: 0, planned: 0, held: 0 };
  for (const { path, tier, copies } of term?.plan.entries ?? []) {
    counts.wanted += replicasOf(tier, members.length);
    counts.planned += copies.length;
    counts.held += copies.filter((copy) => holds(byId.get(copy.memberId), path, copy.bytes)).length;
  }
  return counts;
}

function holds(member: Peer | undefined, path: string, bytes: number): boolean {
  return (member?.heldBytes.get(path) ?? 0) >= bytes;
}
