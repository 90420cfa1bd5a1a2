import { randomBytes } from "node:crypto";
import { type BigIntStats, constants } from "node:fs";
import { type FileHandle, open } from "node:fs/promises";
import { Freshness } from "@covey/proto";
import { pause } from "@covey/runtime";
import type { Coverage } from "../memory/coverage.ts";
import type { KnownFile, Memory } from "../memory/memory.ts";
import { SETTLE_MS, Settling } from "./settling.ts";
import { changedMsOf, plainVersionOf, stampOf, writtenPartOf } from "./stamps.ts";
import type { Writers } from "./writers.ts";

/** Well over a tick of the clock that stamps files, so that any later write gives another change time. */
const TICK_MS = 50;
const MOST_TRIES = 20;
const READ_BYTES = 1024 * 1024;

/** "busy" is a file that is being written, or whose stamp will not hold still. */
type Verdict = "kept" | "changed" | "busy";

/** Whether nothing but the change time says that a file may differ. */
export function looksUntouched(file: KnownFile, stats: BigIntStats): boolean {
  return file.inode === `${stats.ino}` && writtenPartOf(file.stamp) === writtenPartOf(stampOf(stats));
}

/** Gives files their versions, and lets one keep its version if no byte that a site may hold has changed. */
export class Versions {
  readonly #settling = new Settling();

  constructor(
    private readonly memory: Memory,
    private readonly coverage: Coverage,
    private readonly writers: Writers,
  ) {}

  /** No other origin can have served a random version, so the hashes taken here cover all that is held under it. */
  create(stamp: string, freshness: Freshness): { version: string; isCovered: boolean } {
    const { isDurable, state } = this.memory;
    const isInherited = state.inherits && changedMsOf(stamp) <= state.createdMs;
    return isDurable && !isInherited && freshness !== Freshness.UNSTORED
      ? { version: randomBytes(8).toString("hex"), isCovered: true }
      : { version: plainVersionOf(stamp), isCovered: false };
  }

  mayKeep(file: KnownFile, stats: BigIntStats): boolean {
    return this.coverage.isKeptFor(file) && file.title.sizeBytes === Number(stats.size);
  }

  /** Compares a file with its hashes, and gives it its new stamp if they hold. Nothing may add to them meanwhile. */
  async recheck(file: KnownFile, location: string, signal: AbortSignal): Promise<Verdict> {
    try {
      for (let tries = 0; tries < MOST_TRIES && !signal.aborted; tries++) {
        const handle = await open(location, constants.O_RDONLY | constants.O_NONBLOCK);
        const verdict = await this.#compare(file, location, handle, signal).finally(() => handle.close());
        if (verdict !== "busy") return verdict;
        await pause(TICK_MS, signal);
      }
      return "busy";
    } finally {
      this.#settling.forget(file.title.path);
    }
  }

  async #compare(file: KnownFile, location: string, handle: FileHandle, signal: AbortSignal): Promise<Verdict> {
    const stats = await handle.stat({ bigint: true });
    const stamp = stampOf(stats);
    const hashes = this.mayKeep(file, stats) ? await this.coverage.hashesOf(file) : undefined;
    if (!hashes || !(file.isCovered || hashes.isWhole)) return "changed";
    // With no hash to go by, a file that was written or replaced is taken to differ.
    if (hashes.count === 0 && !hashes.isWhole && !looksUntouched(file, stats)) return "changed";

    const writer = await this.writers.of(location, stats.dev);
    const stillMs = this.#settling.stillMs(file.title.path, stamp, Date.now());
    const neededMs = writer === "unknown" && !looksUntouched(file, stats) ? SETTLE_MS : TICK_MS;
    if (writer === "some" || stillMs < neededMs) return "busy";

    for (const { start, end } of hashes.runs(READ_BYTES)) {
      if (signal.aborted) return "busy";
      const { buffer, bytesRead } = await handle.read(Buffer.allocUnsafe(end - start), 0, end - start, start);
      if (bytesRead < buffer.length || !hashes.matches(start, buffer)) return "changed";
    }
    if (stampOf(await handle.stat({ bigint: true })) !== stamp) return "busy";
    this.memory.update(file, { stamp, inode: `${stats.ino}` });
    return "kept";
  }
}
