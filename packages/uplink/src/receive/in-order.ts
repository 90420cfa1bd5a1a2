import { randomUUID } from "node:crypto";
import { type Library, locate, rangesOf } from "@covey/library";
import { Delivery, Reach, type ReadRangeRequest } from "@covey/proto";
import { type Fetch, Progress, REVIEW_MS } from "./fetch.ts";

/** Fetches by ReadRange: from a peer, or from an upstream that lacks LinkService. */
export async function fetchInOrder(library: Pick<Library, "readRange">, fetch: Fetch | Progress): Promise<void> {
  const progress = fetch instanceof Progress ? fetch : new Progress(fetch);
  const { signal } = progress.fetch;
  // The bytes of one call come in one order, so a seek takes another.
  while (!progress.missing.isEmpty) {
    signal.throwIfAborted();
    const over = new AbortController();
    const abort = (): void => over.abort();
    const id = randomUUID();
    const ask = (): ReadRangeRequest => {
      const request = progress.ask(performance.now());
      return { ...request, delivery: Delivery.create({ ...request.delivery, id }) };
    };
    const request = ask();
    const review = async (): Promise<void> => {
      const change = progress.missing.isEmpty ? undefined : progress.change(performance.now());
      if (change === "seek") abort();
      if (change !== "deadline" || request.reach === Reach.HELD) return;
      const { delivery, ...update } = ask();
      const empty = { ...update, end: update.start, delivery: Delivery.create({ ...delivery, moreRanges: [] }) };
      for await (const _ of library.readRange(empty, over.signal));
    };
    const reviewing = setInterval(() => review().catch(() => {}), REVIEW_MS);
    signal.addEventListener("abort", abort);
    try {
      await receive(library, request, progress, over.signal);
    } catch (error) {
      if (!over.signal.aborted) throw error;
    } finally {
      clearInterval(reviewing);
      signal.removeEventListener("abort", abort);
      abort();
    }
  }
}

async function receive(
  library: Pick<Library, "readRange">,
  request: ReadRangeRequest,
  progress: Progress,
  signal: AbortSignal,
): Promise<void> {
  let uplinkBytes = 0;
  async function* chunks(): AsyncGenerator<{ data: Buffer }> {
    for await (const chunk of library.readRange(request, signal)) {
      uplinkBytes += chunk.uplinkBytes;
      yield chunk;
    }
  }
  for await (const { position, bytes } of locate(rangesOf(request), chunks())) {
    progress.put(position, bytes, uplinkBytes);
    uplinkBytes = Math.max(0, uplinkBytes - bytes.length);
  }
}
