import type { OrderView } from "@covey/console";
import { extractedFrom, tidyPattern } from "@covey/library";
import { Refusal } from "@covey/net";
import { MAX_PURGES, matcherOf } from "../admin-state.ts";
import { type Sizes, total } from "./selection.ts";
import type { Situation } from "./views.ts";

/** A prefetched title is kept this long, and then takes its chances. */
export const PREFETCH_MS = 24 * 3_600_000;
const PATHS_NAMED = 100;

type Body = Record<string, unknown>;

/** The forms of the actions that take `paths`. Each is carried out for all of them or for none. */
export const BULK_ACTIONS: Record<string, (situation: Situation, body: Body) => Promise<OrderView>> = {
  "/api/pin": (situation, body) => keep(situation, body, 0, 0),

  "/api/prefetch": (situation, body) => {
    const startMs = timeOf(body, "startMs") ?? 0;
    const fromMs = Math.max(Date.now(), startMs);
    const untilMs = timeOf(body, "untilMs") ?? fromMs + PREFETCH_MS;
    if (untilMs <= fromMs) throw new Refusal(400, "the time to keep until must be in the future, and after the start");
    return keep(situation, body, startMs > Date.now() ? startMs : 0, untilMs);
  },

  "/api/unpin": async ({ term: { adminState }, members, selector }, body) => {
    const patterns = patternsOf(body);
    const pinned: Sizes = new Map(Array.from(adminState.pins, ([path, { sizeBytes }]) => [path, sizeBytes]));
    const named = adminState.folders.filter(({ pattern }) => patterns.some((one) => tidyPattern(one) === pattern));
    // A pinned folder may have become empty, so it need not match anything.
    const others = patterns.filter((one) => !named.some(({ pattern }) => tidyPattern(one) === pattern));
    const { titles, sidecars, wide } = await selector.select(members, others, pinned);
    const inside = named.map(matcherOf);
    const found: Sizes = new Map(
      [...pinned].filter(([path]) => titles.has(path) || sidecars.has(path) || inside.some((matches) => matches(path))),
    );
    if (found.size + named.length === 0) throw new Refusal(404, `${patterns.join(", ")} is not pinned`);
    if (!body.dryRun) adminState.release([...found.keys()], [...wide, ...named]);
    return { ...describe(found, body), pinned: false };
  },

  "/api/purge": async ({ term: { adminState, ledger }, members, selector }, body) => {
    const patterns = patternsOf(body);
    const known: Sizes = new Map();
    const { totals, open } = ledger.history;
    for (const paths of [totals, open.titles, adminState.pins]) for (const path of paths.keys()) known.set(path, 0);
    for (const { heldBytes } of members)
      for (const path of heldBytes.keys()) if (!extractedFrom(path)) known.set(path, 0);
    const { titles, wide } = await selector.select(members, patterns, known);
    // A member that is down may hold any of them, but only so many purges are remembered for it.
    const paths = [...titles.keys()].filter((path) => titles.size <= MAX_PURGES || known.has(path));
    if (paths.length > MAX_PURGES)
      throw new Refusal(409, `that is ${paths.length} titles, and one purge takes at most ${MAX_PURGES}`);
    const heldOf = (path: string): number =>
      members.reduce((sum, { heldBytes }) => sum + (heldBytes.get(path) ?? 0), 0);
    const answer = describe(new Map(paths.map((path) => [path, heldOf(path)])), body);
    if (body.dryRun) return { ...answer, purged: false };
    adminState.release(paths, wide);
    for (const path of paths) {
      adminState.purge(path, Date.now());
      if (known.has(path)) ledger.forget(path);
    }
    return { ...answer, purged: true };
  },
};

async function keep(situation: Situation, body: Body, startMs: number, untilMs: number): Promise<OrderView> {
  const { term, members, selector } = situation;
  const { titles, sidecars, wide } = await selector.select(members, patternsOf(body));
  term.adminState.checkRoom(titles, disksOf(situation));
  if (!body.dryRun) {
    if (untilMs === 0) term.adminState.follow(wide, titles);
    term.adminState.pinAll(titles, startMs, untilMs);
  }
  const answer = describe(titles, body);
  return {
    ...answer,
    sizeBytes: answer.sizeBytes + total(sidecars),
    pinned: [...titles.keys()].every((path) => term.adminState.isPinned(path)),
    startMs,
    untilMs,
  };
}

export function disksOf({ members }: Situation): number[] {
  return members.filter(({ draining }) => !draining).map(({ info }) => info.capacityBytes);
}

function describe(titles: Sizes, body: Body): OrderView {
  const paths = [...titles.keys()].slice(0, PATHS_NAMED);
  const path = titles.size === 1 ? paths[0] : patternsOf(body).join(", ");
  return { path, paths, titles: titles.size, sizeBytes: total(titles), dryRun: Boolean(body.dryRun) };
}

export function patternsOf({ paths }: Body): string[] {
  if (!Array.isArray(paths) || paths.length === 0 || !paths.every((path) => typeof path === "string" && path !== ""))
    throw new Refusal(400, '"paths" must list titles, folders or globs, none of them empty');
  return paths;
}

function timeOf(body: Body, field: string): number | undefined {
  const value = body[field];
  if (value === undefined || (typeof value === "number" && Number.isSafeInteger(value))) return value;
  throw new Refusal(400, `"${field}" must be a Unix time in milliseconds`);
}
