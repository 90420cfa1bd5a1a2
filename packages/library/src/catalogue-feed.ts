import { type Comparison, Title, WatchCatalogueResponse } from "@covey/proto";
import { firstPage, Notifier, pages } from "@covey/runtime";
import type { Catalogue } from "./catalogue.ts";
import { bareHashOf } from "./catalogue-snapshot.ts";
import { packHashes, ROOT } from "./catalogue-summary.ts";

const { create } = WatchCatalogueResponse;
/** A bucket of so few titles costs less to list than to compare. Watchers may know far more than a partial catalogue. */
const LISTED_OUTRIGHT = { whole: 1, partial: 8 };

/** The sender's end of a watch. It keeps nothing between calls, so a restart costs a watcher nothing. */
export async function* feedCatalogue(
  catalogue: Catalogue,
  digest: string,
  signal: AbortSignal,
  comparison: Comparison | undefined,
): AsyncGenerator<WatchCatalogueResponse> {
  const isBare = comparison?.isBare ?? false;
  await catalogue.hashAll();
  // Paths rather than events: however slow the watcher is, each path waits here once.
  const unsent = new Set<string>();
  const changed = new Notifier();
  const subscriptions = [
    catalogue.onStatus(() => changed.notify()),
    catalogue.onChange((path, before) => {
      const title = catalogue.get(path);
      if (isBare && title && before && bareHashOf(title) === bareHashOf(before)) return;
      unsent.add(path);
      changed.notify();
    }),
  ];
  try {
    // Those that the listing goes with: a part may be filled while that is being sent.
    let { parts } = catalogue;
    const wasPartial = catalogue.isPartial;
    if (digest !== catalogue.digest) {
      const opening = comparison ? await compare(catalogue, comparison) : wholeListing(catalogue);
      if (opening.first.compareAgain) return yield opening.first;
      yield opening.first;
      for (const titles of pages(opening.titles, wireBytes)) yield { ...create(), titles };
      if (!wasPartial) yield create({ listingEnds: true });
    }
    let { away } = catalogue;
    yield currentOf(catalogue, parts);
    while (!signal.aborted) {
      if (away !== catalogue.away) {
        away = catalogue.away;
        yield create({ away: { folders: [...away] } });
      } else if (unsent.size > 0) yield takeChanges(catalogue, unsent);
      else if (parts !== catalogue.parts) {
        parts = catalogue.parts;
        yield currentOf(catalogue, parts);
      } else if (isBare && !catalogue.isDescribing) return yield create({ compareAgain: {} });
      else await changed.next(signal);
    }
  } finally {
    for (const subscription of subscriptions) subscription.close();
  }
}

function currentOf({ away, isPartial }: Catalogue, parts: Catalogue["parts"]): WatchCatalogueResponse {
  return create({
    current: true,
    partial: isPartial || parts.some((part) => part.isPartial),
    parts: [...parts],
    away: away.length > 0 ? { folders: [...away] } : undefined,
  });
}

interface Opening {
  first: WatchCatalogueResponse;
  titles: Title[];
}

function wholeListing(catalogue: Catalogue): Opening {
  return { first: create({ listingBegins: true }), titles: [...catalogue.values()] };
}

async function compare(catalogue: Catalogue, comparison: Comparison): Promise<Opening> {
  const again = (buckets: number[], isBare: boolean): Opening => ({
    first: create({ compareAgain: { buckets, isBare } }),
    titles: [],
  });
  const { isBare, isLast, buckets } = comparison;
  // A watcher that has the descriptions would be sent every title twice: without its description, and then with it.
  const isEmpty = buckets.some(({ number, hashes }) => number === ROOT && hashes.length === 0);
  if (catalogue.isDescribing && !isBare && !isLast && !isEmpty) return again([], true);

  const snapshot = await catalogue.snapshot(isBare);
  const { missing, stale, differing } = snapshot.summary.compare(comparison);
  const listedOutright = catalogue.isPartial ? LISTED_OUTRIGHT.partial : LISTED_OUTRIGHT.whole;
  const large = differing.filter((bucket) => snapshot.summary.hashesIn(bucket).length > listedOutright);
  if (large.length > 0 && !isLast) return again(large, isBare);
  const gone =
    catalogue.isPartial && catalogue.parts.length === 0
      ? {}
      : { staleHashes: packHashes(stale), listedBuckets: differing };
  return {
    first: create({ differencesBegin: gone }),
    titles: snapshot.select(missing, differing),
  };
}

function takeChanges(catalogue: Catalogue, unsent: Set<string>): WatchCatalogueResponse {
  const message = create();
  for (const path of firstPage(unsent, (path) => wireBytes(catalogue.get(path) ?? Title.create({ path })))) {
    unsent.delete(path);
    const title = catalogue.get(path);
    if (title) message.titles.push(title);
    else message.removedPaths.push(path);
  }
  return message;
}

export function wireBytes(title: Title): number {
  return Title.encode(title).finish().length + 4;
}
