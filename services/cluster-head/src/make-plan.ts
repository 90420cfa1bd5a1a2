import { changesBetween, entryWireBytes, type Peer } from "@covey/cluster";
import { forEach, type PlacementInput, place, type Steps } from "@covey/policy";
import { Plan, PlanEntry } from "@covey/proto";
import { pages } from "@covey/runtime";

export interface Planning extends Omit<PlacementInput, "members" | "incumbentsOf"> {
  members: readonly Pick<Peer, "info" | "heldBytes">[];
  previous: readonly PlanEntry[];
  /** New paths by old. A renamed title's copies stay on the members that have its bytes. */
  renamed?: ReadonlyMap<string, string>;
  /** Times by path. */
  purges: ReadonlyMap<string, number>;
  /** Whether a pinned title is awaited from a drive, and so must not be fetched. */
  isAwaited?(path: string): boolean;
}

/** Runs the placement policy on what the members report. */
export function* makePlan({
  members,
  previous,
  renamed,
  purges,
  isAwaited,
  ...input
}: Planning): Steps<{ entries: PlanEntry[]; changes: PlanEntry[] }> {
  const incumbents = new Map<string, string[]>();
  yield* forEach(previous, ({ path, copies }) =>
    incumbents.set(
      renamed?.get(path) ?? path,
      copies.map((copy) => copy.memberId),
    ),
  );

  const holders = new Map<string, { id: string; bytes: number }[]>();
  for (const {
    info: { id },
    heldBytes,
  } of members) {
    yield* forEach(heldBytes, ([path, bytes]) => {
      if (!incumbents.get(path)?.includes(id)) holders.set(path, [...(holders.get(path) ?? []), { id, bytes }]);
    });
  }
  yield* forEach(holders, ([path, found]) => {
    const ids = found.sort((a, b) => b.bytes - a.bytes).map(({ id }) => id);
    incumbents.set(path, [...(incumbents.get(path) ?? []), ...ids]);
  });

  const placements = yield* place({
    ...input,
    members: members.map(({ info }) => info),
    incumbentsOf: (path) => incumbents.get(path) ?? [],
  });
  const entries: PlanEntry[] = [];
  const unplaced = new Map(purges);
  yield* forEach(placements, (placement) => {
    const { path } = placement;
    if (isAwaited?.(path)) placement.fillBytes = 0;
    const copies = placement.copies.map(({ memberId, bytes, isEvictable }) => ({
      memberId,
      bytes,
      yielding: isEvictable,
    }));
    entries.push(Object.assign(placement, { copies, purgedMs: purges.get(path) ?? 0, isPinned: input.pins.has(path) }));
    unplaced.delete(path);
  });
  for (const [path, purgedMs] of unplaced) entries.push(PlanEntry.create({ path, purgedMs }));
  return { entries, changes: yield* changesBetween(previous, entries) };
}

/** A page at a time: protobuf messages laid end to end read as one. */
export function* encodePlan(plan: Plan): Steps<Uint8Array> {
  const parts: Uint8Array[] = [];
  for (const entries of pages(plan.entries, entryWireBytes)) {
    parts.push(Plan.encode({ ...plan, entries }).finish());
    yield;
  }
  return Buffer.concat(parts);
}
