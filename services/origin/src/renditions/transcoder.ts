import { open, rm } from "node:fs/promises";
import { failureOf } from "@covey/library";
import {
  buildIndex,
  decodeIndex,
  leadSecondsOf,
  type MediaIndex,
  presentationSeconds,
  renditionsOf,
} from "@covey/media";
import type { Title } from "@covey/proto";
import { formatBytes, type Log, timeSlices } from "@covey/runtime";
import type { Indexer } from "../indexer.ts";
import type { Source } from "../source.ts";
import { inputOf, runConfined } from "./ffmpeg.ts";
import { probe } from "./probe.ts";
import { type Original, type Recipe, recipesFor } from "./recipes.ts";
import type { Room } from "./room.ts";
import type { RenditionStore } from "./store.ts";

/** ffmpeg gets this long, and so many times the film's length, up to two days. */
const [LEAST_MS, TIMES_LENGTH, MOST_MS] = [10 * 60_000, 30, 48 * 3_600_000];
/** Each thread takes frame buffers, so many would run into the limit on memory. */
const THREADS = ["-threads", "4"];

interface TranscoderParts {
  source: Source;
  indexer: Pick<Indexer, "get">;
  store: RenditionStore;
  room: Room;
  heights: readonly number[];
  canToneMap: boolean;
  log: Log;
}

/** Makes the renditions that one title lacks. */
export class Transcoder {
  readonly #goal: string;

  constructor(private readonly parts: TranscoderParts) {
    this.#goal = parts.heights.toSorted((a, b) => a - b).join();
  }

  /** False if there is no room for them all. */
  async complete(title: Title, file: string, signal: AbortSignal): Promise<boolean> {
    const { store, room, heights, canToneMap } = this.parts;
    const entry = store.entryOf(title);
    if (entry.doneFor === this.#goal) return true;
    const original = { ...(await probe(file, signal)), sizeBytes: title.sizeBytes, ...(await this.#timingOf(title)) };
    const recipes = recipesFor(original, heights, canToneMap);
    const made = entry.made.filter(({ name }) => recipes.some((recipe) => recipe.name === name));
    await store.save({ ...entry, made, doneFor: undefined });
    for (const recipe of recipes.filter(({ name }) => !made.some((one) => one.name === name))) {
      if (!(await room.makeFor(title.path, recipe.bytes))) return false;
      await this.#make(title, file, { original, recipe }, signal);
    }
    await store.save({ ...store.entryOf(title), doneFor: this.#goal });
    return true;
  }

  async #make(
    title: Title,
    file: string,
    { original, recipe }: { original: Original; recipe: Recipe },
    signal: AbortSignal,
  ): Promise<void> {
    const { source, store, room, log } = this.parts;
    const output = store.unfinishedFile(title);
    const beganMs = performance.now();
    try {
      const { freeBytes } = room;
      const args = [
        ...THREADS,
        ...inputOf(file),
        ...THREADS,
        ...recipe.options,
        "-fs",
        `${freeBytes}`,
        `file:${output}`,
      ];
      const timeoutMs = Math.min(MOST_MS, LEAST_MS + TIMES_LENGTH * 1000 * original.durationSeconds);
      await runConfined("ffmpeg", args, { timeoutMs, signal });
      const { durationSeconds } = await finish(output, freeBytes);
      // ffmpeg ends quietly where it can read no further. Other containers only guess their length.
      const lastCut = recipe.name === "aac" ? 0 : (original.cuts?.at(-1) ?? 0);
      if (durationSeconds < lastCut) throw new Error(`ffmpeg could read only ${durationSeconds.toFixed(1)} s of it`);
      if ((await source.lookUp(title.path)).title.version !== title.version) throw new Error("it has been replaced");
      await store.add(title, recipe.name, output);
      const seconds = Math.round((performance.now() - beganMs) / 1000);
      log.info({ path: `${title.path}/${recipe.name}`, seconds }, "made a rendition");
    } finally {
      await rm(output, { force: true });
    }
  }

  async #timingOf(title: Title): Promise<Pick<Original, "cuts" | "leadFrames">> {
    try {
      const index = await decodeIndex(await this.parts.indexer.get(title), timeSlices());
      const picture = renditionsOf(index).find(({ track }) => track.kind === "video");
      if (!picture) return { cuts: [] };
      const { track, starts } = picture;
      const cuts = starts.slice(0, -1).map((sample) => presentationSeconds(track, sample));
      const frameSeconds = track.samples.decodeTimes[track.samples.count] / track.samples.count / track.timescale;
      return { cuts, leadFrames: Math.round((leadSecondsOf(picture) + Math.max(0, cuts[0])) / frameSeconds) };
    } catch (error) {
      if (failureOf(error) === "unplayable") return {};
      throw error;
    }
  }
}

/** Puts what ffmpeg wrote safely on the disk, and makes sure that members will be able to play it. */
async function finish(file: string, mostBytes: number): Promise<MediaIndex> {
  const handle = await open(file, "r+");
  try {
    const { size } = await handle.stat();
    if (size >= mostBytes) throw new Error(`it outgrew the ${formatBytes(mostBytes)} left of --renditions-size`);
    await handle.sync();
    const read = async (offset: number, length: number): Promise<Buffer> => {
      const { buffer, bytesRead } = await handle.read(Buffer.allocUnsafe(length), 0, length, offset);
      return buffer.subarray(0, bytesRead);
    };
    return await buildIndex({ size, read });
  } finally {
    await handle.close();
  }
}
