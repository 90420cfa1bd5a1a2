import type { FetchView, OrderView } from "@covey/console";
import { extractedFrom, globMatcher, nameMatcher } from "@covey/library";
import { Refusal } from "@covey/net";
import { MAX_PURGES } from "../admin-state.ts";
import { filter, type Selection, type Sizes, total } from "./selection.ts";
import type { Situation } from "./views.ts";

/** A prefetched title is kept this long, and then takes its chances. */
export const PREFETCH_MS = 24 * 3_600_000;
const PATHS_NAMED = 100;
/** A member leaves out very large sidecars, so only those up to this size are waited for. */
const AWAITED_SIDECAR_BYTES = 4 * 2 ** 20;
const SELECTION_KEPT_MS = 10_000;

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
    const folders = adminState.folders.map(({ pattern }): [string, number] => [pattern, 0]);
    const emptied = folders.filter(([pattern]) => patterns.includes(pattern));
    const { titles, sidecars } = await selector.select(members, patterns, pinned).catch((error) => {
      if (emptied.length < patterns.length) throw error;
      return { titles: new Map(), sidecars: new Map() };
    });
    const found: Sizes = new Map([...titles, ...sidecars].filter(([path]) => pinned.has(path)));
    if (found.size + emptied.length === 0) throw new Refusal(404, `${patterns.join(", ")} is not pinned`);
    if (!body.dryRun) adminState.release([...found.keys()], patterns);
    return { ...describe(found, body), pinned: false };
  },

  "/api/purge": async ({ term: { adminState, ledger }, members, selector }, body) => {
    const patterns = patternsOf(body);
    const known: Sizes = new Map();
    const { totals, open } = ledger.history;
    for (const paths of [totals, open.titles, adminState.pins]) for (const path of paths.keys()) known.set(path, 0);
    for (const { heldBytes } of members)
      for (const path of heldBytes.keys()) if (!extractedFrom(path)) known.set(path, 0);
    const { titles } = await selector.select(members, patterns, known);
    // A member that is down may hold any of them, but only so many purges are remembered for it.
    const paths = [...titles.keys()].filter((path) => titles.size <= MAX_PURGES || known.has(path));
    if (paths.length > MAX_PURGES)
      throw new Refusal(409, `that is ${paths.length} titles, and one purge takes at most ${MAX_PURGES}`);
    const heldOf = (path: string): number =>
      members.reduce((sum, { heldBytes }) => sum + (heldBytes.get(path) ?? 0), 0);
    const answer = describe(new Map(paths.map((path) => [path, heldOf(path)])), body);
    if (body.dryRun) return { ...answer, purged: false };
    adminState.release(paths, patterns);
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
    pinned: term.adminState.isPinned(answer.path),
    startMs,
    untilMs,
  };
}

/** Pins what has come into pinned folders. Gives the reason if some of it finds no room. */
export async function pinNewFiles(situation: Situation): Promise<string | undefined> {
  const {
    term: { adminState },
    members,
    selector,
  } = situation;
  if (adminState.folders.length === 0 || members.length === 0) return;
  const library = await selector.library(members);
  let trouble: string | undefined;
  for (const folder of adminState.folders) {
    const matches = (folder.isGlob ? globMatcher : nameMatcher)(folder.pattern);
    const found = await filter(library.keys(), (path) => !adminState.isPinned(path) && matches(path));
    if (!adminState.folders.includes(folder)) continue;
    const excepted = new Set(folder.excepted);
    const fresh = found.filter((path) => !excepted.has(path) && !selector.ownersOf(path).some(matches));
    const titles: Sizes = new Map(fresh.map((path) => [path, library.get(path) ?? 0]));
    if (total(titles) === 0) continue;
    try {
      adminState.checkRoom(titles, disksOf(situation));
      adminState.pinAll(titles, 0, 0);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      trouble = `new files in ${folder.pattern} are not pinned: ${error.message}`;
    }
  }
  return trouble;
}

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
    if (!pin) view.waitsFor ??= "an order: it is no longer pinned or prefetched";
    else if (pin.fillFromMs > Date.now()) view.waitsFor ??= "its start time";
    else if (holders.length === 0) view.waitsFor ??= "a member with room for it";
  }
  if (view.leftBytes > 0 && members.every((member) => member.originUnreachable))
    view.waitsFor = "the origin, which is unreachable";
  return view;
}

function disksOf({ members }: Situation): number[] {
  return members.filter(({ draining }) => !draining).map(({ info }) => info.capacityBytes);
}

function describe(titles: Sizes, body: Body): OrderView {
  const paths = [...titles.keys()].slice(0, PATHS_NAMED);
  const path = titles.size === 1 ? paths[0] : patternsOf(body).join(", ");
  return { path, paths, titles: titles.size, sizeBytes: total(titles), dryRun: Boolean(body.dryRun) };
}

function patternsOf({ paths }: Body): string[] {
  if (!Array.isArray(paths) || paths.length === 0 || !paths.every((path) => typeof path === "string" && path !== ""))
    throw new Refusal(400, '"paths" must list titles, folders or globs, none of them empty');
  return paths;
}

function timeOf(body: Body, field: string): number | undefined {
  const value = body[field];
  if (value === undefined || (typeof value === "number" && Number.isSafeInteger(value))) return value;
  throw new Refusal(400, `"${field}" must be a Unix time in milliseconds`);
}
