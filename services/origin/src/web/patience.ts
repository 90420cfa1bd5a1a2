import { codeOf, pause } from "@covey/runtime";

const RETRY_PAUSES_MS = [100, 500];
/** A server may hang on one file while it sends others, so there is an end to this too. */
const MAX_EXCUSES = 10;

/** Decides whether a request that failed is made again. Slow is not dead: silence is excused while other bytes arrive. */
export class Patience {
  #failures = 0;
  #excuses = 0;
  #receivedBytes: number;

  constructor(private readonly link: { readonly receivedBytes: number }) {
    this.#receivedBytes = link.receivedBytes;
  }

  /** Waits until it is time to try again, or says that it is time to give up. */
  async allowsRetry(error: unknown): Promise<boolean> {
    const isCrowdedOut =
      /^UND_ERR_\w+_TIMEOUT$/.test(`${codeOf(error)}`) && this.link.receivedBytes > this.#receivedBytes;
    if (isCrowdedOut && this.#excuses < MAX_EXCUSES) this.#excuses++;
    else if (this.#failures < RETRY_PAUSES_MS.length) await pause(RETRY_PAUSES_MS[this.#failures++]);
    else return false;
    this.#receivedBytes = this.link.receivedBytes;
    return true;
  }
}
