import { execFileSync, spawn } from "node:child_process";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { scratchFolder } from "../support/scratch.ts";

/** Builds and starts udp-counter.c. */
export async function startUdpCounter(viewers: number) {
  const program = join(scratchFolder(), "udp-counter");
  execFileSync("cc", ["-O2", "-o", program, join(import.meta.dirname, "udp-counter.c")]);
  const child = spawn(program, [`${viewers}`], { stdio: ["pipe", "pipe", "inherit"] });
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const numbers = async (): Promise<number[]> => (await lines.next()).value.trim().split(" ").map(Number);
  const [rtcp, ...ports] = await numbers();
  return {
    portsOf: (viewer: number) => ports.slice(2 * viewer, 2 * viewer + 2).map((port) => `${port}-${rtcp}`),
    async read() {
      child.stdin.write("\n");
      const [bytes, packets, gaps, late] = await numbers();
      return { bytes, packets, gaps, late };
    },
    stop: () => child.stdin.end(),
  };
}
