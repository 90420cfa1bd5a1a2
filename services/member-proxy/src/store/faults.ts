import { type Log, messageOf } from "@covey/runtime";
import type { MemberMetrics } from "../system/metrics.ts";

const COMPLAINT_PAUSE_MS = 60_000;
/** In each pause. A failing disk must not flood the log. */
const MOST_UNREADABLE_LINES = 20;

/** A file is gone, or it was read and its bytes are wrong. No other error is a reason to discard anything. */
export class DamagedError extends Error {}

/** Counts and logs what goes wrong in a cache folder. */
export class StoreFaults {
  #quietUntilMs = 0;
  #unreadable = { lines: 0, untilMs: 0 };

  constructor(
    private readonly metrics: Pick<MemberMetrics, "storeFaults">,
    private readonly log: Log,
  ) {}

  /** `path` is the title's, or the file's where no title is known. */
  failedRead(path: string, part: string, error: unknown): void {
    const facts = { path, cause: messageOf(error) };
    if (error instanceof DamagedError) {
      this.metrics.storeFaults("damaged");
      this.log.warn(facts, `discarded ${part}; it will be fetched again`);
      return;
    }
    this.metrics.storeFaults("read-failed");
    const nowMs = performance.now();
    if (nowMs >= this.#unreadable.untilMs) this.#unreadable = { lines: 0, untilMs: nowMs + COMPLAINT_PAUSE_MS };
    if (++this.#unreadable.lines <= MOST_UNREADABLE_LINES) this.log.error(facts, `cannot read ${part}; it is kept`);
  }

  failedWrite(error: unknown): void {
    this.metrics.storeFaults("write-failed");
    if (performance.now() < this.#quietUntilMs) return;
    this.#quietUntilMs = performance.now() + COMPLAINT_PAUSE_MS;
    this.log.error({ cause: messageOf(error) }, "cannot write to the cache folder; serving without storing");
  }
}
