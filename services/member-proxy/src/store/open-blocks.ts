import { closeSync } from "node:fs";
import type { SystemCalls } from "../system-calls.ts";

const MAX_OPEN = 512;
/** A block used this recently is taken to be in the page cache still. */
export const WARM_MS = 2000;

export interface BlockState {
  /** What the file looked like when its checksum last held. */
  verified?: { inode: number; size: number; changedMs: number };
  usedMs: number;
  /** Set while `OpenBlocks` keeps it open. */
  file?: number;
}

/** Keeps the files of the blocks last opened, so that sending one again costs two system calls. */
export class OpenBlocks {
  readonly #open = new Set<BlockState>();

  constructor(private readonly system: SystemCalls | undefined) {}

  /** A descriptor that is good until the next call or wait, if the block is verified and in memory. */
  fileOf(state: BlockState, open: () => number): number | undefined {
    const { system } = this;
    const { verified } = state;
    if (!system || !verified) return undefined;
    if (state.file === undefined) {
      if (this.#open.size >= MAX_OPEN) this.close(this.#open.values().next().value);
      state.file = open();
      this.#open.add(state);
    }
    const nowMs = performance.now();
    const { file } = state;
    // A file that has been replaced or removed has a new change time too.
    const isSound = system.isUnchanged(file, verified.size, verified.changedMs);
    if (!isSound || !(nowMs - state.usedMs < WARM_MS || isResident(system, file, verified.size)))
      return void this.close(state);
    state.usedMs = nowMs;
    return file;
  }

  close(state: BlockState | undefined): void {
    if (state?.file === undefined) return;
    closeSync(state.file);
    state.file = undefined;
    this.#open.delete(state);
  }

  closeIdle(idleMs = WARM_MS): void {
    for (const state of this.#open) if (performance.now() - state.usedMs >= idleMs) this.close(state);
  }
}

export function isResident(system: SystemCalls, file: number, size: number): boolean {
  return system.isInPageCache(file, 0) && system.isInPageCache(file, size - 1);
}
