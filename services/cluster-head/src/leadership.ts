import { randomUUID } from "node:crypto";
import { CACHE_UPDATES, HEARTBEATS, USAGE_REPORTS } from "@covey/cluster";
import type { CacheUpdate } from "@covey/proto";
import { awakeMs, type Lifetime } from "@covey/runtime";
import { Term, type TermParts } from "./term.ts";

const WORK_PAUSE_MS = 250;
const MAX_RENEWAL_MS = 1000;

/** Competes for the lease, and runs a term for as long as this head holds it. */
export class Leadership {
  /** Whether the state store answered when it was last asked. */
  isStoreUp = false;
  readonly #holder = randomUUID();
  /** Kept after it ends, in case the store comes back empty. */
  #lastTerm: Term | undefined;
  #leaseEndsMs = 0;
  #other: { update: CacheUpdate; heardMs: number } | undefined;
  #standBackUntilMs = 0;

  constructor(
    private readonly parts: TermParts,
    private readonly leaseMs: number,
  ) {}

  /** Undefined on a standby. */
  get term(): Term | undefined {
    return performance.now() < this.#leaseEndsMs ? this.#lastTerm : undefined;
  }

  /** The last word of another head that seems to lead. */
  get otherLeader(): CacheUpdate | undefined {
    return this.#other && awakeMs() - this.#other.heardMs < this.leaseMs ? this.#other.update : undefined;
  }

  start(life: Lifetime): void {
    const { bus, state, addresses } = this.parts;
    life.own(bus.subscribe(USAGE_REPORTS, (report) => this.term?.count(report)));
    life.own(bus.subscribe(HEARTBEATS, (heartbeat) => this.term?.traffic.hear(heartbeat, Date.now())));
    life.own(
      bus.subscribe(CACHE_UPDATES, (update) => {
        if (update.headGrpcAddress === addresses.grpc || update.epoch < (this.otherLeader?.epoch ?? 0)) return;
        this.#other = { update, heardMs: awakeMs() };
      }),
    );
    life.defer(async () => {
      if (!this.term) return;
      this.term.flushTraffic();
      await this.term.save();
      await state.release(this.#holder);
    });
    life.repeat("taking the lease", Math.min(MAX_RENEWAL_MS, this.leaseMs / 5), () => this.#renew());
    life.repeat("saving the history", WORK_PAUSE_MS, () => this.term?.save());
    life.repeat("asking for the broadcast schedule", WORK_PAUSE_MS, () => this.term?.askForSchedule());
    life.repeat("planning", WORK_PAUSE_MS, () => this.term?.planIfDue());
  }

  async #renew(): Promise<void> {
    const { state, log } = this.parts;
    const askedMs = performance.now();
    // After trouble with the store, the head that led gets the first chance: it can write a lost history back.
    if (!this.term && (this.otherLeader || askedMs < this.#standBackUntilMs)) return;
    const epoch = await state.lease(this.#holder, this.leaseMs, this.#seenEpoch()).catch((error) => {
      this.isStoreUp = false;
      const hasLedLatest = (this.#lastTerm?.plan.epoch ?? 0) >= (this.#other?.update.epoch ?? 0);
      if (!hasLedLatest) this.#standBackUntilMs = performance.now() + this.leaseMs;
      throw error;
    });
    this.isStoreUp = true;
    if (epoch !== this.#lastTerm?.plan.epoch) {
      if (this.term) log.warn("lost the lease");
      this.#leaseEndsMs = 0;
      if (epoch === undefined) return;
      this.#lastTerm = await Term.begin(this.parts, epoch, this.#lastTerm);
      log.info({ epoch }, "leading");
    }
    this.#leaseEndsMs = askedMs + this.leaseMs;
    this.term?.announce();
  }

  /** An epoch that ours must not be under. A member further along in our own epoch follows some earlier head's plan. */
  #seenEpoch(): number {
    const { epoch = 0, number = 0 } = this.#lastTerm?.plan ?? {};
    const reported = this.parts.roster
      .alive(awakeMs())
      .map((peer) => (peer.planEpoch === epoch && peer.planNumber > number ? epoch + 1 : peer.planEpoch));
    return Math.max(epoch, this.#other?.update.epoch ?? 0, ...reported);
  }
}
