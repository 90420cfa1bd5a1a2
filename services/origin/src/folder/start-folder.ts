import { type Lifetime, type Log, pause } from "@covey/runtime";
import { Descriptions } from "../descriptions.ts";
import { Indexer } from "../indexer.ts";
import type { OpenSource } from "../origin-library.ts";
import { FolderSource, SETTLE_MS } from "./folder-source.ts";
import { FolderWatcher } from "./folder-watcher.ts";

const WATCH_PAUSE_MS = 250;
/** A small library can be searched from the start. A large one is served while it is being described. */
const DESCRIBING_MS = 1000;

/** Scans a folder and keeps watching it. */
export async function startFolder(folder: string, rescanMs: number, life: Lifetime, log: Log): Promise<OpenSource> {
  const source = await FolderSource.open(folder, log);
  const indexer = new Indexer(source, log);

  const watcher = life.own(new FolderWatcher(source, rescanMs));
  await watcher.catchUp(life.signal);
  // Files copied in just before the start belong in the first catalogue.
  if (watcher.hasPending) await pause(SETTLE_MS).then(() => watcher.catchUp(life.signal));
  life.repeat("scanning the library", WATCH_PAUSE_MS, (signal) => watcher.catchUp(signal));
  const descriptions = new Descriptions(source, indexer, log);
  life.repeat("describing new files", WATCH_PAUSE_MS, (signal) => descriptions.catchUp(signal));
  for (const endMs = performance.now() + DESCRIBING_MS; !descriptions.isDone && performance.now() < endMs; )
    await pause(5);
  return { source, indexer, catalogue: descriptions.catalogue };
}
