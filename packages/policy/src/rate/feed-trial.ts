/** Of time with more to send than the feed could take. Each trial that TCP loses puts the next further off. */
const [FIRST_WAIT_MS, LONGEST_WAIT_MS] = [8000, 30 * 60_000];
const TCP_TERM_MS = 120_000;
const CLEARLY_MORE = 1.25;
const AVERAGE_MS = 1000;

/**
 * Finds out whether TCP would deliver more than the packet feed, as where UDP is throttled or the CPU is the limit.
 * Now and then TCP sends beside the feed, which on a full link costs nothing, and takes over if it alone does better.
 */
export class FeedTrial {
  way: "packets" | "both" | "tcp" = "packets";
  #waitMs = FIRST_WAIT_MS;
  #backloggedMs = 0;
  /** What the feed delivers while it is backlogged, in bytes a second. */
  #feedRate = 0;
  #drainedMs = 0;
  #trial = { measureFromMs: 0, endMs: 0, drainMs: 0, bytes: 0 };

  /** To be told of each interval in which the feed had no rival, and more to send than it could. */
  noteBacklog(ms: number, deliveredRate: number, rttMs: number, nowMs: number): void {
    if (!this.isAlone(nowMs)) return;
    this.#feedRate += (deliveredRate - this.#feedRate) * Math.min(1, ms / AVERAGE_MS);
    this.#backloggedMs += ms;
    if (this.#backloggedMs < Math.max(this.#waitMs, 50 * rttMs)) return;
    // The first half is TCP's slow start.
    const halfMs = Math.max(750, 6 * rttMs);
    this.#trial = { measureFromMs: nowMs + halfMs, endMs: nowMs + 2 * halfMs, drainMs: halfMs, bytes: 0 };
    [this.way, this.#backloggedMs] = ["both", 0];
  }

  /** Whether the feed has the link to itself. TCP's queue outlasts a trial, and would be taken for a slower link. */
  isAlone(nowMs: number): boolean {
    return this.way === "packets" && nowMs >= this.#drainedMs;
  }

  noteTcpBytes(bytes: number, nowMs: number): void {
    if (nowMs > this.#trial.measureFromMs) this.#trial.bytes += bytes;
  }

  advance(nowMs: number): void {
    const { measureFromMs, endMs, drainMs, bytes } = this.#trial;
    if (this.way === "packets" || nowMs < endMs) return;
    const hasTcpWon = this.way === "both" && (1000 * bytes) / (endMs - measureFromMs) > CLEARLY_MORE * this.#feedRate;
    this.#waitMs = this.way === "both" ? Math.min(LONGEST_WAIT_MS, 4 * this.#waitMs) : FIRST_WAIT_MS;
    this.way = hasTcpWon ? "tcp" : "packets";
    this.#trial.endMs = nowMs + TCP_TERM_MS;
    this.#drainedMs = nowMs + drainMs;
  }
}
