import { setImmediate as nextTurn } from "node:timers/promises";

const SLICE_MS = 2;

/** For a long loop, which awaits the function after each step so that the event loop gets a turn every few ms. */
export function timeSlices(): () => Promise<void> | undefined {
  let endMs = performance.now() + SLICE_MS;
  const rest = async (): Promise<void> => {
    await nextTurn();
    endMs = performance.now() + SLICE_MS;
  };
  return () => (performance.now() < endMs ? undefined : rest());
}
