export const STATE_FORMAT = 1;

export type Records = Map<string, Uint8Array>;
/** Records to write; undefined deletes one. */
export type RecordChanges = Map<string, Uint8Array | undefined>;

/** What the heads share: a lease, and named records that only the lease's holder can write. */
export interface StateStore {
  /**
   * Takes or renews the lease and returns its epoch; undefined if another head has it. A lease newly taken, or one
   * whose epoch is below `seenEpoch`, gets an epoch above both the last one and `seenEpoch`.
   */
  lease(holder: string, ms: number, seenEpoch: number): Promise<number | undefined>;
  release(holder: string): Promise<void>;
  load(): Promise<Records>;
  /** Makes all the changes or none. It throws if `epoch` is not the latest. */
  write(epoch: number, changes: RecordChanges): Promise<void>;
  close(): Promise<void>;
}

export function fencedOff(epoch: number): Error {
  return new Error(`epoch ${epoch} is over`);
}

export function wrongFormat(where: string, format: unknown): string {
  return `${where} has state of format ${format}; this release reads format ${STATE_FORMAT}`;
}
