import { START_MS } from "./deadline.ts";

/**
 * What a player that pulls its film has in hand, judged from what it has been sent and when. It is taken to start as
 * soon as it can, and to stall when it runs dry. Film times are in seconds.
 */
export class Playhead {
  /** How far the film has been sent. */
  sentSeconds: number;
  /** Set while it waits to start or to resume. */
  #waiting: { fromSeconds: number; sinceMs: number } | undefined;
  #dryAtMs = 0;

  constructor(
    readonly startSeconds: number,
    nowMs: number,
  ) {
    this.sentSeconds = startSeconds;
    this.#waiting = { fromSeconds: startSeconds, sinceMs: nowMs };
  }

  sent(seconds: number, nowMs: number): void {
    this.#noticeStall(nowMs);
    if (!(seconds > this.sentSeconds)) return;
    this.#dryAtMs += 1000 * (seconds - this.sentSeconds);
    this.sentSeconds = seconds;
    const inHandMs = this.#waiting ? 1000 * (seconds - this.#waiting.fromSeconds) : 0;
    if (inHandMs >= START_MS) [this.#waiting, this.#dryAtMs] = [undefined, nowMs + inHandMs];
  }

  /** When a moment of the film is needed, and how much more of the film is needed with it. */
  due(seconds: number, nowMs: number): { dueMs: number; burstSeconds: number } {
    this.#noticeStall(nowMs);
    if (!this.#waiting) return { dueMs: this.#dryAtMs + 1000 * (seconds - this.sentSeconds), burstSeconds: 0 };
    const aheadMs = 1000 * (seconds - this.#waiting.fromSeconds);
    if (aheadMs >= START_MS) return { dueMs: nowMs + aheadMs, burstSeconds: 0 };
    return { dueMs: this.#waiting.sinceMs, burstSeconds: (START_MS - aheadMs) / 1000 };
  }

  #noticeStall(nowMs: number): void {
    if (!this.#waiting && nowMs > this.#dryAtMs) this.#waiting = { fromSeconds: this.sentSeconds, sinceMs: nowMs };
  }
}
