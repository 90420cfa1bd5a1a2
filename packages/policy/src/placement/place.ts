import { forEach, type Steps } from "../steps.ts";
import { assign, type Copy, type Placing, type Wish } from "./assign.ts";
import { defaultWishes } from "./default-wishes.ts";
import type { History, Total } from "./history.ts";
import type { Disk } from "./home.ts";
import { replicasOf, tierOf } from "./popularity.ts";

export interface PlacementInput {
  policy: "default" | "paper";
  replicas: "popularity" | "load";
  history: History;
  /** The baseline's. */
  lead: number;
  /** Sizes by path. */
  pins: ReadonlyMap<string, number>;
  /** The titles that the origin broadcasts. Every member holds their prefixes, and nothing else is planned for them. */
  prefixes?: readonly { path: string; sizeBytes: number; prefixBytes: number }[];
  /** Whether copies may be made over the uplink now. */
  mayFill: boolean;
  members: readonly Disk[];
  incumbentsOf(path: string): readonly string[];
}

export interface Placement {
  path: string;
  sizeBytes: number;
  tier: number;
  /** How many copies it should have. */
  replicas: number;
  /** How much of its opening is worth fetching from the origin before a viewer asks. */
  fillBytes: number;
  copies: Copy[];
  isBroadcast: boolean;
}

export interface Candidate extends Placing, Placement {
  total: Readonly<Total>;
  isPinned: boolean;
}

/** Gives each title its copies, as far as the policy and the members' disks go. */
export function* place(input: PlacementInput): Steps<Placement[]> {
  const { policy, members, mayFill } = input;
  const { pinned, ranked } = yield* rank(input);
  const whole = (title: Candidate, count: number): Wish => ({
    title,
    count,
    bytes: title.sizeBytes,
    isEvictable: false,
  });
  const wishes = pinned.map((title) => whole(title, 1));
  const broadcast = (input.prefixes ?? [])
    .filter(({ path }) => !input.pins.has(path))
    .map(({ path, sizeBytes, prefixBytes }): Placement => {
      const title = {
        path,
        sizeBytes,
        tier: 0,
        replicas: members.length,
        fillBytes: prefixBytes,
        copies: [],
        isBroadcast: true,
      };
      wishes.push({
        title: { ...title, incumbents: input.incumbentsOf(path) },
        count: members.length,
        bytes: prefixBytes,
        isEvictable: false,
      });
      return title;
    });
  if (policy === "paper")
    yield* forEach(ranked, (title) => wishes.push(whole(title, title.replicas - Number(title.isPinned))));
  else yield* defaultWishes(input, ranked, wishes);
  yield* assign(wishes, members);

  const placements = broadcast.filter(({ copies }) => copies.length > 0);
  const add = ({ path, sizeBytes, tier, replicas, fillBytes, copies, isPinned }: Candidate): void => {
    if (copies.length > 0)
      placements.push({
        path,
        sizeBytes,
        tier,
        replicas,
        copies,
        isBroadcast: false,
        fillBytes: isPinned ? sizeBytes : mayFill ? fillBytes : 0,
      });
  };
  pinned.forEach(add);
  yield* forEach(ranked, (title) => title.isPinned || add(title));
  return placements;
}

/** Most viewed first. A tie goes to the title that is in place, so that equals do not take turns. */
function* rank({
  history,
  pins,
  members,
  replicas,
  incumbentsOf,
  prefixes = [],
}: PlacementInput): Steps<{ pinned: Candidate[]; ranked: Candidate[] }> {
  const all = { viewings: 0, watchedBytes: 0 };
  yield* forEach(history.totals.values(), ({ viewings, watchedBytes }) => {
    all.viewings += viewings;
    all.watchedBytes += watchedBytes;
  });

  const candidateOf = (total: Readonly<Total>, sizeBytes: number): Candidate => {
    const { path } = total;
    const tier = total.viewings > 0 ? tierOf(total.viewings, all.viewings) : 0;
    // No copy should carry more than one member's fair share of all the traffic.
    const forLoad = Math.ceil((members.length * total.watchedBytes) / Math.max(1, all.watchedBytes));
    const wanted = Math.max(
      1,
      replicas === "load" || total.viewings === 0 ? forLoad : replicasOf(tier, members.length),
    );
    return {
      path,
      sizeBytes,
      tier,
      replicas: wanted,
      fillBytes: sizeBytes,
      total,
      isPinned: pins.has(path),
      incumbents: incumbentsOf(path),
      copies: [],
      isBroadcast: false,
    };
  };
  const unwatched = { viewings: 0, watchedBytes: 0, watchedTenths: [], firstPeriod: 0, lastPeriod: 0 };
  const pinned = new Map(
    [...pins].map(([path, sizeBytes]) => [
      path,
      candidateOf(history.totals.get(path) ?? { path, sizeBytes, ...unwatched }, sizeBytes),
    ]),
  );

  const broadcast = new Set(prefixes.map(({ path }) => path));
  // Sorting groups, of which there are few, keeps every step short.
  const groups = new Map<number, Candidate[]>();
  yield* forEach(history.totals.values(), (total) => {
    if (total.viewings === 0 || total.sizeBytes === 0 || broadcast.has(total.path)) return;
    const title = pinned.get(total.path) ?? candidateOf(total, total.sizeBytes);
    const score = total.viewings + title.incumbents.length / (title.incumbents.length + 1);
    const group = groups.get(score);
    if (group) group.push(title);
    else groups.set(score, [title]);
  });
  const ranked: Candidate[] = [];
  for (const [, group] of [...groups].sort(([a], [b]) => b - a)) yield* forEach(group, (title) => ranked.push(title));
  return { pinned: [...pinned.values()], ranked };
}
