import type { Bus } from "@covey/bus";
import { LinkAccount } from "@covey/cluster";
import { LibraryError } from "@covey/library";
import { WireMeter } from "@covey/net";
import { type LinkState, lowerRate, rateAt } from "@covey/policy";
import type { LinkCounts } from "@covey/proto";
import { type Lifetime, Notifier } from "@covey/runtime";
import { type BudgetSettings, budgetOf } from "@covey/settings";
import type { AdminState } from "../plan/admin-state.ts";
import type { SavedState } from "../store/saved-state.ts";

const COUNT_MS = 1000;
/** On a fast link a second is too long, so bytes are also counted, and the others told, by the amount. */
const COUNT_BYTES = 256 * 1024;
/** An idle link's upkeep is not worth a write to the disk each second. */
const SAVE_BYTES = 64 * 1024;

interface AllowanceParts {
  id: string;
  bus: Bus;
  adminState: Pick<AdminState, "linkRules">;
  saved: SavedState<LinkCounts>;
}

/** Ends a fetch that the origin would go on sending at the rate that it was asked with. */
export class BudgetChanged extends Error {}

/** What this member may take from the origin: the budget in force, and what is left of the site's monthly quota. */
export class Allowance {
  readonly meter = new WireMeter();
  readonly #account: LinkAccount;
  /** What is under way, and must end if the quota does; with the budget that each began under, if it can resume. */
  readonly #running = new Map<AbortController, { limit: number | undefined } | undefined>();
  readonly #ended = new Notifier();
  /** What the fetches under way have asked for. */
  #askedBytes = 0;
  #countedBytes = 0;
  #uncountedBytes = 0;
  #savedBytes = 0;

  private constructor(
    private readonly parts: AllowanceParts,
    private readonly settings: BudgetSettings,
    life: Lifetime,
  ) {
    this.#account = new LinkAccount(
      { memberId: parts.id, bus: parts.bus, rules: () => parts.adminState.linkRules },
      life,
    );
  }

  static async start(parts: AllowanceParts, settings: BudgetSettings, life: Lifetime): Promise<Allowance> {
    const allowance = new Allowance(parts, settings, life);
    allowance.#account.merge((await parts.saved.load()) ?? { members: [] });
    life.defer(() => {
      allowance.#count();
      allowance.#account.share();
      allowance.#save();
    });
    life.repeat("counting the link's bytes", COUNT_MS, () => allowance.#count());
    return allowance;
  }

  /** In bytes a second. A member's own budget replaces the head's, but not the rate for a spent quota. */
  get limit(): number | undefined {
    const { budget, quotaRate } = this.#account.state;
    return lowerRate(rateAt(budgetOf(this.settings), Date.now()) ?? budget, quotaRate);
  }

  get mayFill(): boolean {
    return !this.#account.state.fillsStopped;
  }

  /** Nothing more is fetched, even for viewers. */
  get isStopped(): boolean {
    return this.#account.state.viewersStopped;
  }

  /** The fetches under way would spend the quota. A further one would arrive too, however soon it was stopped. */
  get isSpokenFor(): boolean {
    const { quotaBytes, stopsAtQuota } = this.parts.adminState.linkRules;
    if (quotaBytes === 0 || !stopsAtQuota || this.#askedBytes === 0) return false;
    return this.#account.state.usedBytes + this.#askedBytes >= quotaBytes;
  }

  /** Resolves when a fetch ends, or the signal aborts. */
  nextEnd(signal: AbortSignal): Promise<void> {
    return this.#ended.next(signal);
  }

  /**
   * Lets a fetch begin, or throws the reason why not. Its work is to go by the signal returned, which also aborts when
   * the quota runs out or, if it can resume, when the budget changes. It calls `end` afterwards.
   */
  admit(
    caller: AbortSignal,
    { isFill = false, canResume = false, bytes = 0 } = {},
  ): { signal: AbortSignal; end(): void } {
    caller.throwIfAborted();
    const { state } = this.#account;
    if (state.viewersStopped || (isFill && state.fillsStopped)) throw this.#refusal(state);
    const stop = new AbortController();
    const follow = (): void => stop.abort(caller.reason);
    caller.addEventListener("abort", follow);
    this.#running.set(stop, canResume ? { limit: this.limit } : undefined);
    this.#askedBytes += bytes;
    const end = (): void => {
      caller.removeEventListener("abort", follow);
      if (this.#running.delete(stop)) this.#askedBytes -= bytes;
      this.#ended.notify();
    };
    return { signal: stop.signal, end };
  }

  /** To be called as a fetch's bytes come. It only says when to read the meter. */
  noteReceived(bytes: number): void {
    this.#uncountedBytes += bytes;
    const { quotaBytes } = this.parts.adminState.linkRules;
    if (quotaBytes === 0 || this.#uncountedBytes < Math.max(COUNT_BYTES, quotaBytes / 10_000)) return;
    this.#uncountedBytes = 0;
    // Not in the midst of handing a fetch its bytes, since the count may end that fetch.
    queueMicrotask(() => {
      this.#count();
      this.#account.share();
    });
  }

  #count(): void {
    const { received, sent } = this.meter.totals;
    this.#account.add(received + sent - this.#countedBytes);
    this.#countedBytes = received + sent;
    const { state } = this.#account;
    if (Math.abs(state.usedBytes - this.#savedBytes) >= SAVE_BYTES) this.#save();
    const { limit } = this;
    for (const [stop, began] of this.#running) {
      if (state.viewersStopped) stop.abort(this.#refusal(state));
      else if (began && began.limit !== limit) stop.abort(new BudgetChanged());
    }
  }

  #save(): void {
    this.#savedBytes = this.#account.state.usedBytes;
    this.parts.saved.saveSoon(() => this.#account.counts);
  }

  #refusal({ viewersStopped, resetsMs }: LinkState): LibraryError {
    const { utcOffsetMinutes } = this.parts.adminState.linkRules;
    const date = new Date(resetsMs + 60_000 * utcOffsetMinutes).toISOString().slice(0, 10);
    return new LibraryError(
      "over-quota",
      viewersStopped
        ? `this site's monthly quota is used up, so only what is cached plays until ${date}`
        : `this site's monthly quota is nearly used up, so fills wait until ${date}`,
    );
  }
}
