import { access, constants, realpath, stat } from "node:fs/promises";
import { resolve } from "node:path";
import { codeOf, type Lifetime, type Log, messageOf, pause, UsageError } from "@covey/runtime";
import type { Settings } from "@covey/settings";
import { Descriptions } from "./descriptions.ts";
import { FolderFiles } from "./folder/folder-files.ts";
import { FolderSource } from "./folder/folder-source.ts";
import { FolderWatcher } from "./folder/folder-watcher.ts";
import { Inheritance } from "./folder/inheritance.ts";
import { SETTLE_MS } from "./folder/settling.ts";
import { IndexAhead } from "./index-ahead.ts";
import { Indexer } from "./indexer.ts";
import { Coverage } from "./memory/coverage.ts";
import type { Memory } from "./memory/memory.ts";
import { openMemory } from "./memory/open-memory.ts";
import type { OpenSource } from "./origin-library.ts";

const WATCH_PAUSE_MS = 250;
const SAVE_PAUSE_MS = 1000;
/** A small library is current from the start. A large one that is remembered is served while it is being scanned. */
const SCANNING_MS = 200;
/** A small library can be searched from the start. A large one is served while it is being described. */
const DESCRIBING_MS = 1000;

/** Recalls or scans a folder, and keeps watching it. */
export async function startFolder(
  folder: string,
  settings: Pick<Settings<"origin">, "rescan" | "dataDir">,
  life: Lifetime,
  log: Log,
): Promise<OpenSource> {
  const memory = await recall(folder, settings.dataDir, life, log);
  const coverage = new Coverage(memory, log);
  life.defer(() => coverage.flush());
  life.repeat("saving hashes", SAVE_PAUSE_MS, () => coverage.flush());

  const files = new FolderFiles(memory, coverage, life.signal, log);
  const inheritance = new Inheritance(memory, files.catalogue, log);
  const source = new FolderSource(files, coverage, inheritance, log);
  const stored = memory.folder?.versions;
  const indexer = new Indexer(source, log, {
    has: async (title) => (await stored?.hasIndex(title)) ?? false,
    async read(title) {
      const index = await stored?.readIndex(title);
      if (index) await source.confirm(title);
      return index;
    },
    write: async (title, index) => stored?.writeIndex(title, index),
  });

  const isRemembered = files.catalogue.size > 0;
  const watcher = life.own(new FolderWatcher(files, settings.rescan));
  const firstScan = (async () => {
    await watcher.catchUp(life.signal);
    // Files copied in just before the start belong in the first catalogue.
    if (watcher.hasPending) await pause(SETTLE_MS).then(() => watcher.catchUp(life.signal));
  })();
  life.repeat("scanning the library", WATCH_PAUSE_MS, (signal) => firstScan.then(() => watcher.catchUp(signal)));
  life.repeat("rescanning the library", WATCH_PAUSE_MS, (signal) => watcher.rescan(signal));
  if (isRemembered) await Promise.race([firstScan, pause(SCANNING_MS)]);
  if (!isRemembered || watcher.hasScanned) await firstScan;

  let swept: Promise<void> | undefined;
  life.repeat("tidying the data folder", SAVE_PAUSE_MS, async (signal) => {
    swept ??= firstScan.then(() => memory.sweep()).catch(() => {});
    await swept.then(() => memory.tidy(signal));
  });

  const descriptions = new Descriptions(source, indexer, memory, log);
  files.away.onChange((folders) => descriptions.setAway(folders));
  life.repeat("describing new files", WATCH_PAUSE_MS, (signal) => descriptions.catchUp(signal));
  const ahead = new IndexAhead(source.catalogue, indexer);
  life.repeat("indexing Matroska files", WATCH_PAUSE_MS, (signal) => ahead.catchUp(signal));
  const endMs = performance.now() + (isRemembered ? SCANNING_MS : DESCRIBING_MS);
  while (!descriptions.isDone && performance.now() < endMs) await pause(5);
  const fileOf = ({ path }: { path: string }): string => resolve(files.locator.root, path);
  return { source, indexer, catalogue: descriptions.catalogue, inheritance, series: files.series, fileOf };
}

/** A library that cannot be read is a mistake, unless it is remembered with titles: then it is away. */
async function recall(folder: string, dataDir: string, life: Lifetime, log: Log): Promise<Memory> {
  let realRoot: string | undefined;
  let cause: string | undefined;
  try {
    const root = await realpath(folder);
    if (!(await stat(root)).isDirectory()) throw new Error("it is not a folder");
    await access(root, constants.R_OK | constants.X_OK);
    realRoot = root;
  } catch (error) {
    cause = codeOf(error) === "ENOENT" ? "there is no such folder" : messageOf(error);
  }
  const memory = life.own(await openMemory(dataDir, { namedRoot: resolve(folder), realRoot }, log));
  if (cause && memory.files().next().done) throw new UsageError(`cannot serve ${folder}: ${cause}`);
  return memory;
}
