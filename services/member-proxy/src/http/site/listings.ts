import { hasQuery, spellingsOf } from "@covey/library";
import { Refusal, wholeNumberIn } from "@covey/net";
import type { FolderView, ListView, ShelvesView } from "@covey/site";
import { type Folders, isListed } from "../../catalogue/folders.ts";
import type { Search } from "../../viewing/search.ts";
import type { Shelves } from "../../viewing/shelves.ts";
import { type CardParts, cardOf, cardsAt } from "./cards.ts";

const PAGE = 60;
const SHELF = 12;

export interface ListingParts extends CardParts {
  folders: Folders;
  shelves: Shelves;
  search: Search;
}

/** A folder's name as the catalogue spells it. */
export function findFolder({ folders }: { folders: Folders }, typed: string): string | undefined {
  return spellingsOf(typed).find((path) => folders.has(path));
}

/** One page of a folder: its folders, then its films, then its other files. */
export async function folderView(parts: ListingParts, typed: string, query: URLSearchParams): Promise<FolderView> {
  const path = findFolder(parts, typed);
  if (path === undefined) throw new Refusal(404, `there is no folder ${JSON.stringify(typed)}`);
  const ready = await readyIfAsked(parts, query);
  const { folders, films, files } = await parts.folders.list(path);
  const lists = ready
    ? [
        folders.filter((one) => ready.filmCounts.has(one)),
        ...[films, files].map((all) => all.filter((one) => ready.paths.has(one))),
      ]
    : [folders, films, files];
  const offset = wholeNumberIn(query, "offset");
  let total = 0;
  const [shownFolders, ...shownTitles] = lists.map((list) => {
    const first = offset - total;
    total += list.length;
    return list.slice(Math.max(0, first), Math.max(0, first + PAGE));
  });
  return {
    isOriginUp: parts.availability.isOriginUp,
    total,
    pageSize: PAGE,
    folders: shownFolders.map((one) => ({
      path: one,
      films: ready?.filmCounts.get(one) ?? parts.folders.filmCount(one),
    })),
    titles: cardsAt(parts, shownTitles.flat()),
  };
}

export async function searchView(parts: ListingParts, query: URLSearchParams): Promise<ListView> {
  const ready = await readyIfAsked(parts, query);
  const { total, results } = await parts.search.find(
    query.get("q") ?? "",
    wholeNumberIn(query, "offset"),
    PAGE,
    ready?.paths,
  );
  const titles = results.flatMap(({ path, startSeconds, excerpt }) => {
    const title = parts.titles.catalogue.get(path);
    return title && !hasQuery(path) ? { ...cardOf(parts, title), startSeconds, excerpt } : [];
  });
  return {
    isOriginUp: parts.availability.isOriginUp,
    total: total - (results.length - titles.length),
    pageSize: PAGE,
    titles,
  };
}

/** The browser names the titles that its viewer has begun, as `begun`. */
export async function shelvesView(parts: ListingParts, query: URLSearchParams): Promise<ShelvesView> {
  const ready = await readyIfAsked(parts, query);
  const isShown = (path: string): boolean => {
    const title = parts.titles.catalogue.get(path);
    return title !== undefined && isListed(title) && (ready?.paths.has(path) ?? true);
  };
  const shelfOf = (paths: string[]) => cardsAt(parts, paths.filter(isShown).slice(0, SHELF));
  return {
    begun: shelfOf(query.getAll("begun")),
    mostWatched: shelfOf(await parts.shelves.mostWatched()),
    newest: shelfOf(await parts.shelves.newest()),
  };
}

function readyIfAsked({ availability }: ListingParts, query: URLSearchParams) {
  return query.has("ready") ? availability.ready() : undefined;
}
