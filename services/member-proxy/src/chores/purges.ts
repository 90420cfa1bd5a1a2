import type { PlanCopy } from "@covey/cluster";
import { originalOf, unitOf } from "@covey/library";
import { SavedPurges } from "@covey/proto";
import type { Lifetime } from "@covey/runtime";
import type { Titles } from "../catalogue/titles.ts";
import type { Cache } from "../store/cache.ts";
import type { CacheFolder } from "../store/cache-folder.ts";
import { SavedState } from "../store/saved-state.ts";

/** Returns the function that carries out each purge in the plan once. The plan keeps them for members that were down. */
export async function followPurges(
  { folder, plan, cache, titles }: { folder: CacheFolder; plan: PlanCopy; cache: Cache; titles: Titles },
  life: Lifetime,
): Promise<() => Promise<void>> {
  const saved = new SavedState<SavedPurges>(folder, "purges", SavedPurges, life);
  const last = await saved.load();
  // To repeat the purges of the saved plan would delete what has been fetched since.
  const carriedOut = folder.isUnreadable("purges") ? [...plan.entries.values()] : last?.purges;
  let done = new Map(carriedOut?.map(({ path, purgedMs }) => [path, purgedMs]));
  return async () => {
    const purges = [...plan.entries.values()].filter(({ purgedMs }) => purgedMs > 0);
    const due = new Set(purges.filter(({ path, purgedMs }) => done.get(path) !== purgedMs).map(({ path }) => path));
    if (due.size === 0) return;
    done = new Map(purges.map(({ path, purgedMs }) => [path, purgedMs]));
    const versions = [
      ...cache.titles().filter((title) => due.has(unitOf(titles.get(title.path) ?? title))),
      ...cache.titles().filter(({ path }) => titles.sidecars.ownersOf(path).some((film) => due.has(film))),
      ...cache.titles().filter((title) => due.has(originalOf(title) ?? "")),
      ...[...due].flatMap((path) => [...titles.filesOf(path), ...titles.sidecars.of({ path }).all]),
    ];
    for (const { path } of versions) titles.expire(path);
    await Promise.all(versions.map((title) => cache.purge(title)));
    saved.saveSoon(() => ({ purges }));
  };
}
