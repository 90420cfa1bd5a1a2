import { Brake, sumOfSamples, type TcpSample } from "@covey/policy";
import { RateLimit } from "./rate-limit.ts";

const STEP_MS = 20;
/** On a LAN or on loopback, a longer round trip means a busy process and not a queue. */
const NEAR_MS = 2;

/** The brake on all of a site's connections. */
export class SiteBrake {
  readonly limit = new RateLimit(Number.POSITIVE_INFINITY);
  readonly #brake = new Brake();
  #samples: TcpSample[] = [];
  #steppedMs = 0;

  get isOutqueued(): boolean {
    return this.#brake.isOutqueued;
  }

  press(nowMs: number): void {
    this.#brake.press(nowMs);
  }

  hear(samples: readonly TcpSample[], nowMs: number): void {
    this.#samples.push(...samples.filter(({ leastRttMs }) => leastRttMs > NEAR_MS));
    if (this.#samples.length === 0 || nowMs - this.#steppedMs < STEP_MS) return;
    this.#brake.step(sumOfSamples(this.#samples), nowMs);
    [this.limit.rate, this.#samples, this.#steppedMs] = [this.#brake.rate, [], nowMs];
  }
}
