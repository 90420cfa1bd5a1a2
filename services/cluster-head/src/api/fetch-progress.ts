import type { FetchView, LinkView } from "@covey/console";
import { formatRate } from "@covey/runtime";
import { patternsOf } from "./bulk-actions.ts";
import type { Selection } from "./selection.ts";
import type { Situation } from "./views.ts";

/** A member leaves out very large sidecars, so only those up to this size are waited for. */
const AWAITED_SIDECAR_BYTES = 4 * 2 ** 20;
const SELECTION_KEPT_MS = 10_000;
/** Below this many bytes a second, bytes come in bursts too far apart for the link's rate to show. */
const TRICKLE = 64 * 1024;

/** Progress is asked for several times a second, so the last selection is used again. */
const lastSelections = new WeakMap<object, { key: string; atMs: number; selection: Selection }>();

/** How much of some titles is at the site, sidecars included, and what holds up the rest. */
export async function fetchProgress(
  { term, members, selector }: Situation,
  query: URLSearchParams,
): Promise<FetchView> {
  const patterns = patternsOf({ paths: query.getAll("match") });
  const key = JSON.stringify([patterns, term.adminState.revision]);
  let last = lastSelections.get(term);
  if (last?.key !== key || performance.now() - last.atMs > SELECTION_KEPT_MS) {
    last = { key, selection: await selector.select(members, patterns), atMs: performance.now() };
    lastSelections.set(term, last);
  }
  const { titles, sidecars } = last.selection;
  const view: FetchView = { sizeBytes: 0, leftBytes: 0 };
  const planned = new Map(term.plan.entries.map(({ path, copies }) => [path, copies]));
  let fault: string | undefined;
  let startMs = 0;
  let isAnyDue = false;
  for (const [path, listedBytes] of [...titles, ...sidecars]) {
    const isSidecar = sidecars.has(path);
    if (isSidecar && listedBytes > AWAITED_SIDECAR_BYTES) continue;
    const pin = term.adminState.pins.get(path);
    const sizeBytes = pin?.sizeBytes ?? listedBytes;
    const holders = members.filter(
      ({ info }) => isSidecar || planned.get(path)?.some((copy) => copy.memberId === info.id),
    );
    const left = Math.max(0, sizeBytes - Math.max(0, ...holders.map(({ heldBytes }) => heldBytes.get(path) ?? 0)));
    view.sizeBytes += sizeBytes;
    view.leftBytes += left;
    if (left === 0 || isSidecar) continue;
    if (!pin) fault ??= "an order: it is no longer pinned or prefetched";
    else if (pin.fillFromMs > Date.now()) startMs = Math.min(startMs || pin.fillFromMs, pin.fillFromMs);
    else if (holders.length === 0) fault ??= "a member with room for it";
    else isAnyDue = true;
  }
  if (view.leftBytes === 0) return view;
  if (startMs && !isAnyDue) return { ...view, waitsFor: `its start time, ${localTime(startMs)}`, isHeldBack: true };
  if (members.every((member) => member.originUnreachable))
    return { ...view, waitsFor: "the origin, which is unreachable" };
  if (fault && !isAnyDue) return { ...view, waitsFor: fault };
  const limit = limitOf(term.link, term.traffic.linkRate(Date.now()));
  return { ...view, waitsFor: limit ?? fault, isHeldBack: limit !== undefined };
}

/** The rule of the link that holds fills back, if any does. A budget that is far from used is not the cause. */
function limitOf({ fillsStopped, quotaSpent, resetsMs, budget }: LinkView, linkRate: number): string | undefined {
  if (fillsStopped)
    return `the monthly quota, which is ${quotaSpent ? "" : "nearly "}used up until ${localTime(resetsMs)}`;
  if (budget && (linkRate >= budget / 2 || budget < TRICKLE)) return `the uplink's budget of ${formatRate(budget)}`;
  return undefined;
}

/** As in 2027-03-01 22:00, by the head's clock. */
function localTime(ms: number): string {
  return new Date(ms - 60_000 * new Date(ms).getTimezoneOffset()).toISOString().slice(0, 16).replace("T", " ");
}
