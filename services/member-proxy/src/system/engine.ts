import { setFlagsFromString } from "node:v8";

/** The flags are those of Node 20's V8. Later versions lack them, and would complain. */
const HAS_FLAGS = process.versions.v8.startsWith("11.3.");
/** How much bytecode a function runs before V8 considers optimizing it. */
const [USUAL_BUDGET, PACED_BUDGET] = [67_584, 1_000_000];

/**
 * Suits V8 to paced sending, which is a little work several times a second. Left alone, it spends more on optimizing
 * such code than the code costs to run. Loops over packets, and whatever else is really hot, are still optimized.
 */
export function tuneEngineForPacing(isPacing: boolean): void {
  // Deferred, so that no viewer's first packet waits for it.
  if (HAS_FLAGS) setImmediate(setFlagsFromString, `--interrupt-budget=${isPacing ? PACED_BUDGET : USUAL_BUDGET}`);
}

/** When the heap falls quiet V8 compacts it up to three times, though the first frees nearly all that there is to free. */
export function compactOnlyOnce(): void {
  if (HAS_FLAGS) setFlagsFromString("--memory-reducer-single-gc");
}
