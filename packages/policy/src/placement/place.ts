import { assign, type Wish } from "./assign.ts";
import type { Usage } from "./history.ts";
import type { Disk } from "./home.ts";
import { replicasOf, tierOf } from "./popularity.ts";

export interface PlacementInput {
  policy: "default" | "paper";
  titles: readonly Readonly<Usage>[];
  members: readonly Disk[];
  /** The members that have a title now or were told to, the surest first. */
  incumbentsOf(path: string): readonly string[];
}

export interface Placement {
  path: string;
  sizeBytes: number;
  tier: number;
  copies: { memberId: string; bytes: number }[];
}

/** Gives each title its ⌈s/2ⁿ⌉ copies, as far as the members' disks go. */
export function place({ policy, titles, members, incumbentsOf }: PlacementInput): Placement[] {
  const allViewings = titles.reduce((sum, title) => sum + title.viewings, 0);
  const ranked = titles
    .filter((title) => title.viewings > 0 && title.sizeBytes > 0)
    .map((title) => ({ ...title, tier: tierOf(title.viewings, allViewings), held: incumbentsOf(title.path).length }))
    // A tie goes to the title that is in place, so that equals do not take turns.
    .sort((a, b) => b.viewings - a.viewings || b.held - a.held || (a.path < b.path ? -1 : 1));

  const wishes = (copiesOf: (replicas: number) => number): Wish[] =>
    ranked
      .map(({ path, sizeBytes, tier }) => ({
        path,
        bytes: sizeBytes,
        copies: copiesOf(replicasOf(tier, members.length)),
      }))
      .filter((wish) => wish.copies > 0);
  // A first copy saves the uplink, and further ones only a hop on the LAN.
  const order = policy === "paper" ? wishes((all) => all) : [...wishes(() => 1), ...wishes((all) => all - 1)];

  const placed = assign(order, members, incumbentsOf);
  return ranked.flatMap(({ path, sizeBytes, tier }) => {
    const copies = placed.get(path)?.map((memberId) => ({ memberId, bytes: sizeBytes }));
    return copies ? { path, sizeBytes, tier, copies } : [];
  });
}
