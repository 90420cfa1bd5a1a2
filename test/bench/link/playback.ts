/** A player starts, and resumes after a stall, once it holds this much beyond where it is. */
const IN_HAND_SECONDS = 2;

/** The clock of a player that decodes nothing. It is told the time, in seconds since the viewer asked. */
export class Playback {
  startedAt: number | undefined;
  stalledSeconds = 0;
  #now = 0;
  position = 0;
  #held = 0;
  #isPlaying = false;

  get secondsAhead() {
    return this.#held - this.position;
  }

  advance(now: number) {
    const passed = now - this.#now;
    const played = this.#isPlaying ? Math.min(passed, this.secondsAhead) : 0;
    this.#now = now;
    this.position += played;
    if (played < passed) this.#isPlaying = false;
    if (this.startedAt !== undefined) this.stalledSeconds += passed - played;
  }

  /** The player now has the film from its start up to `heldSeconds`. */
  receive(now: number, heldSeconds: number) {
    this.advance(now);
    this.#held = Math.max(this.#held, heldSeconds);
    if (this.secondsAhead < IN_HAND_SECONDS) return;
    this.#isPlaying = true;
    this.startedAt ??= now;
  }
}
