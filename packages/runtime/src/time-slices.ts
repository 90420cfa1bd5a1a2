import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";

const SLICE_MS = 2;

/**
 * For a long loop, which awaits the function after each step so that the event loop gets a turn every few ms. Work that
 * nobody waits for can be held to a `share` of the loop's time.
 */
export function timeSlices(share = 1): () => Promise<void> | undefined {
  let endMs = performance.now() + SLICE_MS;
  const rest = async (): Promise<void> => {
    await (share < 1 ? sleep(SLICE_MS / share - SLICE_MS) : nextTurn());
    endMs = performance.now() + SLICE_MS;
  };
  return () => (performance.now() < endMs ? undefined : rest());
}
