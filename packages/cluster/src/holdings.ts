import type { Holding } from "@covey/proto";

export function heldBytes({ ranges }: Holding): number {
  let bytes = 0;
  for (let i = 0; i < ranges.length; i += 2) bytes += ranges[i + 1] - ranges[i];
  return bytes;
}

/** Whether the holding has every byte from `start` up to `end`. */
export function covers({ ranges }: Holding, start: number, end: number): boolean {
  for (let i = 0; i < ranges.length && ranges[i] <= start; i += 2) {
    if (end <= ranges[i + 1]) return true;
  }
  return false;
}

/** An upper bound on a holding's encoded size, for paging. */
export function holdingWireBytes(holding: Holding): number {
  return (
    64 + Buffer.byteLength(holding.path + holding.tree) + Buffer.byteLength(holding.version) + 8 * holding.ranges.length
  );
}
