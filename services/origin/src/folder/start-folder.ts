import { TitleKind } from "@covey/proto";
import { type Lifetime, type Log, pause } from "@covey/runtime";
import { Indexer } from "../indexer.ts";
import type { Source } from "../source.ts";
import { FolderSource, SETTLE_MS } from "./folder-source.ts";
import { FolderWatcher } from "./folder-watcher.ts";

const WATCH_PAUSE_MS = 100;

/** Scans a folder and keeps watching it. New files are indexed at once, so that a bad one is reported unasked. */
export async function startFolder(
  folder: string,
  rescanMs: number,
  life: Lifetime,
  log: Log,
): Promise<{ source: Source; indexer: Indexer }> {
  const source = await FolderSource.open(folder, log);
  const indexer = new Indexer(source, log);
  const unindexed = new Set<string>();
  source.catalogue.onChange((path) => {
    if (source.catalogue.get(path)?.kind === TitleKind.MP4) unindexed.add(path);
    else unindexed.delete(path);
  });

  const watcher = life.own(new FolderWatcher(source, rescanMs));
  await watcher.catchUp(life.signal);
  // Files copied in just before the start belong in the first catalogue.
  if (watcher.hasPending) await pause(SETTLE_MS).then(() => watcher.catchUp(life.signal));
  life.repeat("scanning the library", WATCH_PAUSE_MS, (signal) => watcher.catchUp(signal));
  life.repeat("indexing new files", WATCH_PAUSE_MS, async (signal) => {
    for (const path of unindexed) {
      if (signal.aborted) return;
      unindexed.delete(path);
      const title = source.catalogue.get(path);
      // The indexer and the source have logged whatever is worth an operator's time.
      if (title && !title.tree) await indexer.get(title).catch(() => {});
    }
  });
  return { source, indexer };
}
