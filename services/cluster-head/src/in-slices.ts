import { setImmediate as nextTurn } from "node:timers/promises";
import type { Steps } from "@covey/policy";

const SLICE_MS = 10;

/** Runs long work with pauses, in which heartbeats are heard and the lease is renewed. */
export async function inSlices<Result>(steps: Steps<Result>): Promise<Result> {
  for (let pauseMs = performance.now() + SLICE_MS; ; ) {
    const step = steps.next();
    if (step.done) return step.value;
    if (performance.now() < pauseMs) continue;
    await nextTurn();
    pauseMs = performance.now() + SLICE_MS;
  }
}
