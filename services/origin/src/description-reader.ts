import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { Description } from "@covey/proto";
import { codeOf, formatBytes } from "@covey/runtime";
import { readMpeg7 } from "@covey/search";

export const MAX_DESCRIPTION_BYTES = 16 * 2 ** 20;
/** One of up to this size is parsed in less time than a thread takes to start. */
const SMALL_BYTES = 128 * 1024;
const MAX_HEAP_BYTES = 160 * 2 ** 20;
const MAX_SECONDS = 60;

/** Parses an MPEG-7 file. A large one gets a thread with limits of its own, so that it cannot hold up or exhaust the origin. */
export async function readDescription(bytes: Buffer): Promise<Description> {
  if (bytes.length <= SMALL_BYTES) return readMpeg7(bytes);
  // The build puts description-worker.ts beside the bundle.
  const worker = new Worker(new URL("./description-worker.js", import.meta.url), {
    workerData: bytes,
    resourceLimits: { maxOldGenerationSizeMb: MAX_HEAP_BYTES / 2 ** 20, maxYoungGenerationSizeMb: 8 },
  });
  try {
    const [encoded] = await once(worker, "message", { signal: AbortSignal.timeout(1000 * MAX_SECONDS) });
    return Description.decode(encoded);
  } catch (error) {
    if (codeOf(error) === "ABORT_ERR") throw new Error(`it takes over ${MAX_SECONDS} s to parse`);
    if (codeOf(error) === "ERR_WORKER_OUT_OF_MEMORY")
      throw new Error(`it takes over ${formatBytes(MAX_HEAP_BYTES)} of memory to parse`);
    throw error;
  } finally {
    await worker.terminate();
  }
}
