import { FeedState } from "@covey/proto";
import type { Log } from "@covey/runtime";

/** What the origin has said of this member's packet feed. Each change is logged once. */
export class FeedStatus {
  /** This member's share of what the link can be trusted to carry, in bytes a second, once that is known. */
  upperBound: number | undefined;
  #state: FeedState | "not offered" | undefined;

  constructor(
    private readonly address: string,
    private readonly log: Log,
  ) {}

  get isUp(): boolean {
    return this.#state === FeedState.UP;
  }

  hear(state: FeedState | "not offered", upperBound: number): void {
    const isNews = state !== this.#state;
    this.#state = state;
    this.upperBound = (this.isUp && upperBound) || undefined;
    if (!isNews) return;
    const cause =
      state === "not offered" ? `${this.address} offers none now` : `UDP to and from ${this.address} is blocked`;
    if (state === FeedState.UP) this.log.info("the packet feed is up");
    else if (state === FeedState.SLOWER) this.log.info("TCP delivers more than the packet feed; using gRPC for now");
    else this.log.warn({ cause }, "the packet feed is down; falling back to gRPC");
  }
}
