import type { Peer } from "@covey/cluster";
import type { ClusterView, SearchView, TitlesView, TitleView } from "@covey/console";
import { addressOf, signedText, thumbnailAt } from "@covey/library";
import { signedPrefix, wholeNumberIn } from "@covey/net";
import type { Term } from "../term.ts";
import { search } from "./ask-members.ts";
import { fetchProgress } from "./fetch-progress.ts";
import { titlesOverview } from "./overview.ts";
import type { Selector, Sizes } from "./selection.ts";

const NATURAL = new Intl.Collator("en", { numeric: true });
const SIGNED_MS = 6 * 3_600_000;
const [DEFAULT_TITLES, MAX_TITLES] = [100, 1000];

/** A long listing comes in many pages, and is sorted once. */
const sortedPaths = new WeakMap<Sizes, string[]>();

export interface Situation {
  term: Term;
  /** The live ones. */
  members: readonly Peer[];
  selector: Selector;
  signingKey?: string;
}

export const VIEWS: Record<string, (situation: Situation, query: URLSearchParams) => unknown> = {
  "/api/placement": ({ term, members }) => ({ titles: titlesOverview(term, members) }),
  "/api/cluster": cluster,
  "/api/titles": titles,
  "/api/progress": fetchProgress,
  "/api/search": searchSigned,
};

async function searchSigned({ members, signingKey }: Situation, query: URLSearchParams): Promise<SearchView> {
  const found = await search(members, { query: query.get("q") ?? "", ...pageOf(query) });
  for (const result of signingKey ? found.results : []) {
    const prefix = signedPrefix(signingKey as string, signedText(addressOf(result.path)), Date.now() + SIGNED_MS);
    for (const protocol of ["http", "hls", "rtsp"] as const)
      result[protocol] = result[protocol]?.replace(/^\w+:\/\/[^/]+/, `$&${prefix}`);
  }
  return found;
}

function cluster({ term, members }: Situation): ClusterView {
  const { plan, adminState, link, traffic } = term;
  return {
    plan: {
      epoch: plan.epoch,
      number: plan.number,
      madeMs: plan.madeMs,
      titles: plan.entries.filter(({ copies }) => copies.length > 0).length,
    },
    draining: [...adminState.draining],
    link,
    linkBytesPerSecond: traffic.linkRate(Date.now()),
    totals: traffic.totals,
    down: term.down(members),
    origin: {
      unreachableFrom: members.flatMap((member) => (member.originUnreachable ? member.info.id : [])).sort(),
      // What a member last heard before it lost the origin may no longer hold.
      awayFolders: [
        ...new Set(members.flatMap((member) => (member.originUnreachable ? [] : member.awayFolders))),
      ].sort(),
    },
    members: members
      .map(({ info, viewers, usedBytes, servedBytes, uplinkBytes, draining, soleBytes }) => {
        const { id, httpUrl: http, rtspUrl: rtsp, adminUrl: admin, capacityBytes } = info;
        return {
          id,
          http,
          rtsp,
          admin,
          viewers,
          usedBytes,
          capacityBytes,
          servedBytes,
          uplinkBytes,
          draining,
          soleBytes,
        };
      })
      .sort((a, b) => a.id.localeCompare(b.id, "en", { numeric: true })),
  };
}

/** The library by path; with `cached`, what is held or pinned, most viewed first; with `path`, that one title. */
async function titles({ term, members, selector }: Situation, query: URLSearchParams): Promise<TitlesView> {
  const {
    ledger: { history },
    adminState,
    plan,
  } = term;
  const { offset, limit } = pageOf(query);
  const viewingsOf = (path: string): number =>
    (history.totals.get(path)?.viewings ?? 0) + (history.open.titles.get(path)?.viewings ?? 0);
  const sizeOf = (path: string): number => {
    const holding = members.map(({ holdings }) => holdings.get(path)).find((found) => found && !found.tree);
    return (
      holding?.sizeBytes ??
      adminState.pins.get(path)?.sizeBytes ??
      (history.open.titles.get(path) ?? history.totals.get(path))?.sizeBytes ??
      0
    );
  };

  let total: number;
  let sizeBytes: number | undefined;
  let page: { path: string; sizeBytes: number }[];
  if (query.has("match")) {
    const { titles: found } = await selector.select(members, query.getAll("match"));
    const isCached = (path: string): boolean =>
      adminState.pins.has(path) || members.some(({ heldBytes }) => heldBytes.has(path));
    const sorted = sortedPaths.get(found) ?? [...found.keys()].sort(NATURAL.compare);
    sortedPaths.set(found, sorted);
    const paths = query.has("cached") ? sorted.filter(isCached) : sorted;
    total = paths.length;
    page = paths.slice(offset, offset + limit).map((path) => ({ path, sizeBytes: found.get(path) ?? 0 }));
    sizeBytes = paths.reduce((sum, path) => sum + (found.get(path) ?? 0), 0);
  } else if (query.has("path") || query.has("cached")) {
    const paths = query.has("path")
      ? query.getAll("path")
      : [...new Set([...adminState.pins.keys(), ...members.flatMap(({ heldBytes }) => [...heldBytes.keys()])])].filter(
          (path) => !thumbnailAt(path),
        );
    const ranked = paths
      .map((path) => ({ path, viewings: viewingsOf(path) }))
      .sort((a, b) => b.viewings - a.viewings || (a.path < b.path ? -1 : 1));
    [total, page] = [
      paths.length,
      ranked.slice(offset, offset + limit).map(({ path }) => ({ path, sizeBytes: sizeOf(path) })),
    ];
  } else {
    ({ total, results: page } = await search(members, { query: "", offset, limit }));
  }

  const shown = new Set(page.map(({ path }) => path));
  const copies = new Map(plan.entries.filter(({ path }) => shown.has(path)).map((entry) => [entry.path, entry.copies]));
  const allViewings = history.allViewings;
  const describe = ({ path, sizeBytes }: (typeof page)[number]): TitleView => ({
    path,
    sizeBytes,
    viewings: viewingsOf(path),
    popularityIndex: viewingsOf(path) / (allViewings || 1),
    pinned: adminState.isPinned(path),
    planned: (copies.get(path) ?? []).map(({ memberId }) => memberId).sort(),
    held: Object.fromEntries(
      members
        .filter(({ heldBytes }) => heldBytes.has(path))
        .map(({ info, heldBytes }) => [info.id, heldBytes.get(path) ?? 0]),
    ),
  });
  return { total, sizeBytes, titles: page.map(describe) };
}

function pageOf(query: URLSearchParams): { offset: number; limit: number } {
  return {
    offset: wholeNumberIn(query, "offset"),
    limit: Math.min(MAX_TITLES, wholeNumberIn(query, "limit") || DEFAULT_TITLES),
  };
}
