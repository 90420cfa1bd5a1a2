import type { Peer } from "@covey/cluster";
import { Refusal } from "@covey/net";
import { homesAmong } from "@covey/policy";
import type { Plan, PlanEntry } from "@covey/proto";
import { pause } from "@covey/runtime";
import type { SeedPins, SeedPlace } from "../seed/answers.ts";
import type { SeedRelay } from "../seed/relay.ts";
import type { Term } from "../term.ts";
import type { Situation } from "./views.ts";

/** How long a pin's fill waits for a seeding that was interrupted. */
const FILL_DELAY_MS = 24 * 3_600_000;
const PLAN_WAIT = { tries: 300, pauseMs: 20 };

const entriesByPath = new WeakMap<Plan, Map<string, PlanEntry>>();

/** Says what the site has of a title, and which member should take the rest, other than those known to be `full`. */
export async function placeSeed(
  relay: SeedRelay,
  { term, members }: Situation,
  query: URLSearchParams,
): Promise<SeedPlace> {
  const [path, version] = ["path", "version"].map((name) => query.get(name) ?? "");
  const unit = query.get("tree") || path;
  // It is the plan that makes room for a pin.
  const isPinned = term.adminState.isPinned(unit);
  if (isPinned) await whenPlanned(term);
  const { epoch: planEpoch, number: planNumber } = isPinned ? term.plan : { epoch: 0, number: 0 };

  const held = members.flatMap(({ holdings }) => {
    const holding = holdings.get(path);
    const bounds = holding?.version === version ? holding.ranges : [];
    return bounds.flatMap((start, i) => (i % 2 === 0 ? { start, end: bounds[i + 1] } : []));
  });
  if (members.length === 0) throw new Error("no member is up");
  const open = members.filter(({ info, draining }) => !draining && !query.getAll("full").includes(info.id));
  for (const member of inTurn(open, unit, term.plan)) {
    const { hasRoom, blockSize } = await relay.findRoom(member, { path, version, planEpoch, planNumber });
    if (hasRoom) return { held, member: { id: member.info.id, blockSize } };
  }
  return { held };
}

/** Pins titles that are `awaited` from a drive, so that they get room and are not fetched; or lets their fills begin. */
export function pinSeeds(
  { term: { adminState }, members }: Situation,
  { titles, awaited }: Record<string, unknown>,
): SeedPins {
  if (!Array.isArray(titles) || !titles.every(isPin))
    throw new Refusal(400, 'the body needs "titles", each with a "path" and "sizeBytes"');
  const disks = members.filter(({ draining }) => !draining).map(({ info }) => info.capacityBytes);
  const refused: SeedPins["refused"] = [];
  for (const { path, sizeBytes } of titles) {
    try {
      if (awaited) adminState.pin(path, sizeBytes, disks);
      adminState.delayFill(path, awaited ? Date.now() + FILL_DELAY_MS : 0);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      refused.push({ path, reason: error.message });
    }
  }
  return { refused };
}

function isPin(value: unknown): value is { path: string; sizeBytes: number } {
  const { path, sizeBytes }: Record<string, unknown> = { ...(value as object) };
  return typeof path === "string" && path !== "" && Number.isSafeInteger(sizeBytes) && Number(sizeBytes) > 0;
}

async function whenPlanned(term: Term): Promise<void> {
  const { revision } = term.adminState;
  for (let i = 0; term.plannedRevision < revision; i++) {
    if (i === PLAN_WAIT.tries) throw new Error("the head has not made a plan for the pins yet");
    await pause(PLAN_WAIT.pauseMs);
  }
}

/** The planned holders, then the home, then the member that would be the home without it, and so on. */
function* inTurn(members: readonly Peer[], unit: string, plan: Plan): Generator<Peer> {
  const entries = entriesByPath.get(plan) ?? new Map(plan.entries.map((entry) => [entry.path, entry]));
  entriesByPath.set(plan, entries);
  const planned = (entries.get(unit)?.copies ?? []).toSorted((a, b) => b.bytes - a.bytes);
  const left = new Map(members.map((member) => [member.info.id, member]));
  while (left.size > 0) {
    const id = planned.shift()?.memberId ?? homesAmong(Array.from(left.values(), ({ info }) => info))(unit)?.id ?? "";
    const member = left.get(id);
    left.delete(id);
    if (member) yield member;
  }
}
