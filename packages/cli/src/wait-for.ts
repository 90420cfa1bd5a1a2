import { pause, StartError } from "@covey/runtime";
import { Progress } from "./output/progress.ts";

const POLL_MS = 200;
const STUCK_MS = 60_000;

/** Shows progress until nothing is left, and gives up if that stops falling while no rule holds the work back. */
export async function waitFor(
  label: string,
  look: () => Promise<{ left: number; of?: number; detail: string; isHeldBack?: boolean }>,
  stuckMs = STUCK_MS,
): Promise<void> {
  const progress = new Progress(label);
  let [most, least, movedMs] = [0, Number.POSITIVE_INFINITY, 0];
  try {
    for (let step = await look(); step.left > 0; step = await look()) {
      if (step.left < least) [least, movedMs] = [step.left, performance.now()];
      if (step.isHeldBack) movedMs = performance.now();
      if (performance.now() - movedMs > stuckMs)
        throw new StartError(`${label} has stalled, with ${step.detail}; the cluster goes on trying`);
      most = Math.max(most, step.of ?? step.left);
      progress.show(1 - step.left / most, step.detail);
      await pause(POLL_MS);
    }
  } finally {
    progress.end();
  }
}
