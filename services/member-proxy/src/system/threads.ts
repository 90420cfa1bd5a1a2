import { readdirSync } from "node:fs";
import { getPriority, setPriority } from "node:os";

const [STEPS, LOWEST] = [5, 19];

/**
 * Lowers the priority of Node's other threads. The garbage collector has four, whatever the number of cores, and on a
 * small machine they would take the core from the event loop, for which every viewer waits.
 */
export function putEventLoopFirst(): void {
  try {
    const niceness = Math.min(LOWEST, getPriority() + STEPS);
    for (const thread of readdirSync("/proc/self/task").map(Number))
      if (thread !== process.pid) setPriority(thread, niceness);
  } catch {
    // Only Linux gives each thread a priority.
  }
}
