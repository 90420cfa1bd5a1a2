import { rename } from "node:fs/promises";
import type { Log } from "@covey/runtime";
import { FileState } from "./file-state.ts";
import type { RecordChanges, Records, StateStore } from "./state-store.ts";

/** A shared store which, if it is empty, first takes over the file of a site that began in one process. */
export class MovedState implements StateStore {
  #epoch = 0;

  private constructor(
    private readonly store: StateStore,
    private readonly file: string,
    private unmoved: Records,
    private readonly log: Log,
  ) {}

  static async open(store: StateStore, file: string, log: Log): Promise<MovedState> {
    const old = await FileState.open(file, log);
    const records = await old.load();
    await old.close();
    return new MovedState(store, file, records, log);
  }

  async lease(holder: string, ms: number, seenEpoch: number): Promise<number | undefined> {
    const epoch = await this.store.lease(holder, ms, seenEpoch);
    this.#epoch = epoch ?? this.#epoch;
    return epoch;
  }

  async load(): Promise<Records> {
    const { store, file, unmoved, log } = this;
    const records = await store.load();
    if (unmoved.size === 0) return records;
    if (records.size > 0)
      log.warn(`Redis already has this cluster's history and pins, so those in ${file} are not used`);
    else {
      await store.write(this.#epoch, unmoved);
      // Left under its name, it would come back, out of date, if Redis were ever emptied.
      await rename(file, `${file}.moved`);
      log.info(`the history and pins have moved from ${file} to Redis`);
    }
    this.unmoved = new Map();
    return records.size > 0 ? records : unmoved;
  }

  release(holder: string): Promise<void> {
    return this.store.release(holder);
  }

  write(epoch: number, changes: RecordChanges): Promise<void> {
    return this.store.write(epoch, changes);
  }

  close(): Promise<void> {
    return this.store.close();
  }
}
