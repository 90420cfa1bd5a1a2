import { setFlagsFromString } from "node:v8";

/** The flags below are those of Node 20's V8. Later versions lack the first, and would complain of it. */
const HAS_FLAGS = process.versions.v8.startsWith("11.3.");
const USUAL = "--interrupt-budget=67584 --memory-reducer";
const PACED = "--interrupt-budget=1000000 --no-memory-reducer";

/**
 * Suits V8 to paced sending, which is a little work several times a second. Left alone, it spends more on optimizing
 * such code than the code costs to run, and takes the process for idle, so that it stops it to compact the heap.
 * Loops over packets, and whatever else is really hot, are still optimized.
 */
export function tuneEngineForPacing(isPacing: boolean): void {
  if (HAS_FLAGS) setFlagsFromString(isPacing ? PACED : USUAL);
}
