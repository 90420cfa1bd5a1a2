import type { Bus } from "@covey/bus";
import { dayOf, judgeLink, type LinkRules, type LinkState, LinkUsage } from "@covey/policy";
import type { LinkCounts } from "@covey/proto";
import type { Lifetime } from "@covey/runtime";
import { HEARTBEAT_MS, LINK_COUNTS } from "./topics.ts";

const OTHERS_AT_ONCE = 15;

interface LinkAccountParts {
  /** Absent on a head, which puts nothing on the link. */
  memberId?: string;
  bus: Bus;
  rules(): LinkRules;
}

/**
 * What the site has used of its link, and so what it may still do. Every member and head keeps all members' counts and
 * passes them on, so none waits for another, and a count outlives its member's disk.
 */
export class LinkAccount {
  readonly #usage = new LinkUsage();
  #turn = 0;

  constructor(
    private readonly parts: LinkAccountParts,
    life: Lifetime,
  ) {
    life.own(parts.bus.subscribe(LINK_COUNTS, (counts) => this.#hear(counts)));
    life.repeat("sharing the link's counts", HEARTBEAT_MS, () => this.share());
  }

  get state(): LinkState {
    return judgeLink(this.parts.rules(), this.#usage, Date.now());
  }

  get counts(): LinkCounts {
    return { members: this.#usage.memberIds.map((id) => this.#usage.of(id)) };
  }

  /** Counts bytes of this member's own. */
  add(bytes: number): void {
    if (this.parts.memberId) this.#usage.add(this.parts.memberId, this.#today(), bytes);
  }

  merge({ members }: LinkCounts): void {
    for (const member of members) this.#usage.merge(member);
  }

  /** Sends this member's counts, and some of the others' in turn. */
  share(): void {
    const { bus, memberId } = this.parts;
    this.#usage.prune(this.#today());
    const others = this.#usage.memberIds.filter((id) => id !== memberId);
    if (this.#turn >= others.length) this.#turn = 0;
    const ids = [...(memberId ? [memberId] : []), ...others.slice(this.#turn, this.#turn + OTHERS_AT_ONCE)];
    this.#turn += OTHERS_AT_ONCE;
    if (bus.connected && ids.length > 0) bus.publish(LINK_COUNTS, { members: ids.map((id) => this.#usage.of(id)) });
  }

  /** A member that has just started has no count of its own, and must learn the others' before it fetches anything. */
  #hear(counts: LinkCounts): void {
    this.merge(counts);
    const { memberId } = this.parts;
    // Two newcomers would answer each other for ever.
    const isNew = memberId !== undefined && this.#usage.of(memberId).days.length === 0;
    if (counts.members[0]?.days.length === 0 && !isNew) this.share();
  }

  #today(): number {
    return dayOf(Date.now(), this.parts.rules().utcOffsetMinutes);
  }
}
