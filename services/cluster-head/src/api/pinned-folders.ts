import { nameMatcher } from "@covey/library";
import { Refusal } from "@covey/net";
import { type AdminState, matcherOf } from "../admin-state.ts";
import { disksOf } from "./bulk-actions.ts";
import { filter, groupByName, type Sizes, total } from "./selection.ts";
import type { Situation } from "./views.ts";

/** The library and the orders that the last look found nothing to do for. */
const settled = new WeakMap<AdminState, { library: Sizes; revision: number }>();

/** Pins what has come into pinned folders. Gives the reason if some of it finds no room. */
export async function pinNewFiles(situation: Situation): Promise<string | undefined> {
  const { term, members, selector } = situation;
  const { adminState } = term;
  if (adminState.folders.length === 0 || members.length === 0) return;
  const library = await selector.library(members);
  const { revision } = adminState;
  const last = settled.get(adminState);
  if (last?.library === library && last.revision === revision) return;
  await followRenames(situation, library);

  const unpinned = await filter(library.keys(), (path) => !adminState.isPinned(path));
  const named = await groupByName(
    unpinned,
    adminState.folders.flatMap(({ pattern, isGlob }) => (isGlob ? [] : pattern)),
  );
  let trouble: string | undefined;
  for (const folder of adminState.folders) {
    const matches = matcherOf(folder);
    const found = folder.isGlob ? await filter(unpinned, matches) : (named.get(folder.pattern) ?? []);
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
  if (!trouble) settled.set(adminState, { library, revision });
  return trouble;
}

/**
 * Members report renames of files, not of folders. A folder counts as renamed once it is empty and the place where its
 * titles went holds nothing else, so moving titles into an archive does not pin the archive.
 */
async function followRenames({ term: { adminState }, selector }: Situation, library: Sizes): Promise<void> {
  for (const folder of adminState.folders) {
    const { pattern, movedTo } = folder;
    if (!movedTo || (await filter(library.keys(), nameMatcher(pattern))).length > 0) continue;
    const there = await filter(library.keys(), nameMatcher(movedTo));
    const wereExcepted = new Set(folder.excepted.map((path) => movedTo + path.normalize().slice(pattern.length)));
    const unpinned = there.filter((path) => !adminState.isPinned(path) && selector.ownersOf(path).length === 0);
    const isRenamed = unpinned.every((path) => wereExcepted.has(path.normalize()) || library.get(path) === 0);
    if (!isRenamed || there.length === 0 || !adminState.folders.includes(folder)) continue;
    adminState.moveFolder(
      folder,
      movedTo,
      unpinned.filter((path) => wereExcepted.has(path.normalize())),
    );
  }
}
