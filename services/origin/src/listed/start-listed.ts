import { join } from "node:path";
import { deferred, type Lifetime, type Log, messageOf, pause, StartError, within } from "@covey/runtime";
import type { Settings } from "@covey/settings";
import { Descriptions } from "../descriptions.ts";
import { Indexer } from "../indexer.ts";
import { openMemory } from "../memory/open-memory.ts";
import type { OpenSource } from "../origin-library.ts";
import { RangeReader } from "../web/range-reader.ts";
import { ListedFiles } from "./listed-files.ts";
import { ListedSource } from "./listed-source.ts";
import { remoteOutline } from "./outline.ts";
import { Refusal, type Store } from "./store.ts";

const CHORE_PAUSE_MS = 250;
const TIDY_PAUSE_MS = 1000;
/** A listing costs some 300 bytes a file, so a larger library than this is listed less often in proportion. */
const FILES_A_RESCAN = 2000;
const RETRY_MS = 5000;
/** A small library is listed and described from the start. A large one is served meanwhile. */
const START_MS = { remembered: 300, new: 3000 };

/** Recalls or lists a bucket or a WebDAV share, and keeps listing it. While it cannot be listed it is away. */
export async function startListed(
  store: Store,
  settings: Pick<Settings<"origin">, "rescan" | "dataDir">,
  life: Lifetime,
  log: Log,
): Promise<OpenSource> {
  // Requests under way end at once, and with them whatever waits for one.
  life.signal.addEventListener("abort", () => void store.server.close());
  const memory = life.own(await openMemory(settings.dataDir, { namedRoot: store.name, realRoot: store.name }, log));
  const files = new ListedFiles(store, memory, log);
  const source = new ListedSource(
    store,
    files,
    life.own(new RangeReader(store.server, join(settings.dataDir, "spool"))),
  );
  const stored = memory.folder?.versions;
  const indexer = new Indexer(source, log, {
    has: async (title) => (await stored?.hasIndex(title)) ?? false,
    read: async (title) => stored?.readIndex(title),
    write: async (title, index) => stored?.writeIndex(title, index),
  });
  const descriptions = new Descriptions(source, indexer, memory, log, (title) => remoteOutline(source, title));
  const { catalogue } = descriptions;
  const isRemembered = catalogue.size > 0;
  // Until there is a listing, members must not take a title's absence for its deletion.
  if (!isRemembered) catalogue.setParts([{ folder: "", isPartial: true }]);

  const firstTry = deferred<unknown>();
  let dueMs = 0;
  life.repeat(`listing ${store.name}`, Math.min(settings.rescan, CHORE_PAUSE_MS), async (stop) => {
    if (performance.now() < dueMs) return;
    const signal = AbortSignal.any([stop, life.signal]);
    try {
      await files.relist(signal);
      if (catalogue.away.length > 0) log.info({ library: store.name }, "the library is back");
      descriptions.setAway([]);
      descriptions.retryFailed();
      if (catalogue.isPartial) catalogue.setParts([{ folder: "", isPartial: false }]);
      dueMs = performance.now() + settings.rescan * Math.max(1, catalogue.size / FILES_A_RESCAN);
      firstTry.resolve(undefined);
    } catch (error) {
      if (signal.aborted) return;
      if (catalogue.away.length === 0)
        log.warn({ library: store.name, cause: messageOf(error) }, "cannot list the library; its titles stay listed");
      descriptions.setAway([""]);
      dueMs = performance.now() + Math.min(settings.rescan, RETRY_MS);
      firstTry.resolve(error);
    }
  });
  const describeSoon = life.repeat("describing new files", CHORE_PAUSE_MS, (signal) => descriptions.catchUp(signal));
  await memory.sweep().catch(() => {});
  life.repeat("tidying the data folder", TIDY_PAUSE_MS, (signal) => memory.tidy(signal));

  const endMs = performance.now() + START_MS[isRemembered ? "remembered" : "new"];
  const failure = await within(endMs - performance.now(), firstTry.promise);
  if (failure instanceof Refusal && !isRemembered)
    throw new StartError(`cannot list ${store.name}: ${failure.message}`);
  describeSoon();
  while (!failure && !descriptions.isDone && performance.now() < endMs) await pause(5);
  return { source, indexer, catalogue, isRemote: () => true };
}
