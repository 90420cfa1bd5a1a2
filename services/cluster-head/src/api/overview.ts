import type { Peer } from "@covey/cluster";
import { replicasOf, tierOf } from "@covey/policy";
import type { Copy } from "@covey/proto";
import type { Term } from "../term.ts";

export interface TitleOverview {
  path: string;
  sizeBytes: number;
  viewings: number;
  /** The title's share of all viewings, as a fraction. */
  popularityIndex: number;
  /** How many copies it should have. */
  replicas: number;
  pinned: boolean;
  /** How much of it each planned copy holds, from its start in play order. */
  plannedBytes: number;
  /** The members that the plan gives a copy; fewer than `replicas` when disks are short. */
  planned: string[];
  /** Those of them that report holding it. */
  holders: string[];
  /** Every member that holds the title whole, planned or not. */
  cachedBy: string[];
}

/** Every title in the history or pinned, most popular first. */
export function titlesOverview(
  { ledger, plan, adminState, replicaRule }: Term,
  members: readonly Peer[],
): TitleOverview[] {
  const watched = new Map(ledger.history.live().map((usage) => [usage.path, usage]));
  const unwatched = [...adminState.pins].flatMap(([path, { sizeBytes }]) =>
    watched.has(path) ? [] : { path, sizeBytes, viewings: 0 },
  );
  const titles = [...watched.values(), ...unwatched];
  const allViewings = titles.reduce((sum, title) => sum + title.viewings, 0);
  const planned = new Map(plan.entries.map((entry) => [entry.path, entry]));
  const byId = new Map(members.map((member) => [member.info.id, member]));
  const ids = (copies: readonly Copy[]): string[] => copies.map((copy) => copy.memberId).sort();
  return titles
    .filter((title) => title.sizeBytes > 0)
    .sort((a, b) => b.viewings - a.viewings || (a.path < b.path ? -1 : 1))
    .map(({ path, sizeBytes, viewings }) => {
      const { copies = [], replicas = 0 } = planned.get(path) ?? {};
      return {
        path,
        sizeBytes,
        viewings,
        popularityIndex: viewings && viewings / allViewings,
        replicas:
          replicaRule === "load" || viewings === 0
            ? replicas
            : replicasOf(tierOf(viewings, allViewings), members.length),
        pinned: adminState.isPinned(path),
        plannedBytes: copies[0]?.bytes ?? 0,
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
  for (const { path, replicas, copies } of term?.plan.entries ?? []) {
    counts.wanted += replicas;
    counts.planned += copies.length;
    counts.held += copies.filter((copy) => holds(byId.get(copy.memberId), path, copy.bytes)).length;
  }
  return counts;
}

function holds(member: Peer | undefined, path: string, bytes: number): boolean {
  return (member?.heldBytes.get(path) ?? 0) >= bytes;
}
