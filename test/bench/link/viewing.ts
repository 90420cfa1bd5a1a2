import { setTimeout as sleep } from "node:timers/promises";
import { Playback } from "./playback.ts";

/** Over HTTP and HLS, a player that holds this much stops fetching. */
const MOST_AHEAD_SECONDS = 10;

/** What a player reports to, from the moment that its viewer asks until `signal` ends it. */
export class Viewing {
  readonly playback = new Playback();
  bytes = 0;
  readonly #beganMs = performance.now();

  constructor(readonly signal: AbortSignal) {}

  get seconds() {
    return (performance.now() - this.#beganMs) / 1000;
  }

  holds(filmSeconds: number) {
    this.playback.receive(this.seconds, filmSeconds);
  }

  /** Waits until the player wants more than the film up to `filmSeconds`. */
  async wantsMoreThan(filmSeconds: number) {
    for (;;) {
      this.playback.advance(this.seconds);
      if (filmSeconds - this.playback.position < MOST_AHEAD_SECONDS) return;
      await sleep(50, undefined, { signal: this.signal });
    }
  }
}
