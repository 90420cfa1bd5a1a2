import { join, resolve } from "node:path";
import { type Catalogue, failureOf, titleKey } from "@covey/library";
import type { Title } from "@covey/proto";
import { type Lifetime, type Log, type Metrics, messageOf, StartError, UsageError } from "@covey/runtime";
import type { Settings } from "@covey/settings";
import { LRUCache } from "lru-cache";
import { Indexer } from "../indexer.ts";
import type { Source } from "../source.ts";
import { Demand } from "./demand.ts";
import { runConfined } from "./ffmpeg.ts";
import { Queue } from "./queue.ts";
import { Room } from "./room.ts";
import { RenditionStore } from "./store.ts";
import { Transcoder } from "./transcoder.ts";

const LOOK_MS = 500;
const SAVE_MS = 10_000;
const TIDY_MS = 60_000;

/** The library that renditions are made from. */
interface Originals {
  source: Source;
  indexer: Pick<Indexer, "get">;
  catalogue: Catalogue;
  /** Undefined for a title that is not on this machine. */
  fileOf?(title: Title): string | undefined;
}

export interface Renditions {
  source: Source;
  indexer: Indexer;
  /** Tells that a site wants a title: 1 for a request, or the share of its bytes that is read. */
  ask(path: string, amount: number): void;
}

/** Makes renditions in the background, one at a time, if the settings ask for any. */
export async function startRenditions(
  originals: Originals,
  settings: Pick<Settings<"origin">, "renditions" | "renditionsSize" | "dataDir">,
  { metrics, log }: { metrics: Metrics; log: Log },
  life: Lifetime,
): Promise<Renditions | undefined> {
  const { renditions: heights, renditionsSize } = settings;
  if (!heights) return undefined;
  const { catalogue, fileOf } = originals;
  if (!fileOf) throw new UsageError("--renditions needs a library that is a folder on the origin's machine");
  const canToneMap = await checkFfmpeg(life.signal);

  const folder = resolve(settings.dataDir, "renditions");
  const demand = await Demand.load(join(folder, "demand.json"));
  const queue = new Queue(catalogue, demand);
  const store = await RenditionStore.open(folder, {
    originals: catalogue,
    onLoss: (path) => queue.putOff(path),
    log,
  }).catch((error) => {
    throw new StartError(`--renditions cannot use ${folder}: ${messageOf(error)}`);
  });
  const room = new Room(store, demand, renditionsSize);
  const transcoder = new Transcoder({ ...originals, store, room, heights, canToneMap, log });
  /** Those that have failed, and those that have lacked room, by title key. Each is reported once. */
  const reported = new LRUCache<string, "failed" | "no room">({ max: 100_000 });
  const countFailure = metrics.counter("covey_origin_rendition_failures_total", "Titles that could not be transcoded");
  metrics.gauge("covey_origin_rendition_bytes", "The size of all renditions", () => store.usedBytes);
  metrics.gauge("covey_origin_rendition_queue", "Titles that wait to be looked at for renditions", () => queue.size);

  async function work(title: Title, signal: AbortSignal): Promise<void> {
    const { path } = title;
    const [file, key] = [fileOf?.(title), titleKey(title)];
    if (!file || reported.get(key) === "failed") return;
    try {
      if (await transcoder.complete(title, file, signal)) return;
      queue.putOff(path);
      if (!reported.has(key) && (demand.of(path) > 0 || reported.size === 0))
        log.warn({ path }, "--renditions-size leaves no room for this title's renditions");
      reported.set(key, "no room");
    } catch (error) {
      if (signal.aborted) return queue.putBack(path);
      // A file that has changed or gone away is no fault of its own.
      const now = await originals.source.lookUp(path).catch(() => undefined);
      if (failureOf(error) || now?.title.version !== title.version) return queue.putOff(path);
      reported.set(key, "failed");
      countFailure();
      log.warn({ path, cause: messageOf(error) }, "cannot make renditions of this title");
    }
  }

  let tidiedMs = Number.NEGATIVE_INFINITY;
  async function tidyIfDue(): Promise<void> {
    if (performance.now() - tidiedMs < TIDY_MS) return;
    tidiedMs = performance.now();
    const { usedBytes } = store;
    await room.tidy(tidiedMs);
    if (store.usedBytes < usedBytes) queue.retryAll();
  }

  catalogue.onStatus(() => queue.retryAll());
  life.defer(() => demand.save());
  life.repeat("saving the demand for renditions", SAVE_MS, () => demand.save());
  life.repeat("making renditions", LOOK_MS, async () => {
    while (!life.signal.aborted) {
      await tidyIfDue();
      const next = queue.take();
      if (!next) return;
      await work(next.title, AbortSignal.any([life.signal, next.yields]));
    }
  });
  return { source: store, indexer: new Indexer(store, log), ask: (path, amount) => queue.ask(path, amount) };
}

/** Fails unless ffmpeg can make renditions, and tells whether it can also bring HDR into the usual range. */
async function checkFfmpeg(signal: AbortSignal): Promise<boolean> {
  const limits = { timeoutMs: 60_000, signal };
  try {
    const [build] = await Promise.all([
      runConfined("ffmpeg", ["-version"], limits),
      runConfined("ffprobe", ["-version"], limits),
    ]);
    if (!build.includes("--enable-libx264")) throw new Error("this ffmpeg was built without libx264");
    return build.includes("--enable-libzimg");
  } catch (error) {
    throw new StartError(`--renditions needs ffmpeg and ffprobe on the PATH: ${messageOf(error)}`);
  }
}
