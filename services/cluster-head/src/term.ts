import type { Bus } from "@covey/bus";
import {
  CACHE_UPDATES,
  entryWireBytes,
  type LinkAccount,
  MEMBER_TIMEOUT_MS,
  type Peer,
  type Roster,
  USAGE_RECEIPTS,
} from "@covey/cluster";
import type { LinkView } from "@covey/console";
import { isWithinHours } from "@covey/policy";
import { LinkCounts, Plan, type PlanChanges, type Prefix, type UsageReceipt, type UsageReport } from "@covey/proto";
import { awakeMs, firstPage, type Log } from "@covey/runtime";
import { type LinkSettings, linkRulesOf, type Settings } from "@covey/settings";
import { AdminState } from "./admin-state.ts";
import { Broadcasts } from "./broadcasts.ts";
import { inSlices } from "./in-slices.ts";
import { Ledger } from "./ledger.ts";
import { encodePlan, makePlan } from "./make-plan.ts";
import type { RecordChanges, StateStore } from "./state/state-store.ts";
import { Traffic } from "./traffic.ts";

const PLAN = "plan";
const TRAFFIC = "traffic";
/** Members that outlive a killed head make up for what it had not stored. */
const SAVE_TRAFFIC_MS = 30_000;
const ADMIN_STATE = "orders";
const LINK = "link";
/** Seldom, since every member keeps the same counts. */
const SAVE_LINK_MS = 30_000;
/** A member that is back within this time, as from a restart, keeps its copies. */
const MEMBER_GRACE_MS = 30_000;

export interface TermParts {
  settings: Pick<Settings<"head">, "period" | "history" | "policy" | "replicas" | "fillWindow"> & LinkSettings;
  /** Where this head is reached. */
  addresses: { grpc: string; admin: string };
  state: StateStore;
  roster: Roster;
  link: LinkAccount;
  bus: Bus;
  log: Log;
  onPlan(): void;
}

/** What a head does for the length of one epoch: count viewings, plan, and say so. */
export class Term {
  #unsaved: RecordChanges = new Map();
  readonly #unsent = new Map<string, UsageReceipt>();
  readonly #beganMs = awakeMs();
  readonly #broadcasts = new Broadcasts();
  #periodEndsMs: number;
  /** The members, admin state and time of day that the plan was made for. */
  #planned: string | undefined;
  /** The new paths of planned titles, until the next plan. */
  #renamed = new Map<string, string>();
  /** The revision of the admin state that the plan carries out. */
  plannedRevision = -1;
  #savedRevision = 0;
  #trafficDueMs = awakeMs() + MEMBER_TIMEOUT_MS;
  #linkSavedMs = awakeMs();
  #saving: Promise<unknown> = Promise.resolve();

  private constructor(
    private readonly parts: TermParts,
    readonly ledger: Ledger,
    readonly adminState: AdminState,
    readonly traffic: Traffic,
    public plan: Plan,
  ) {
    this.#periodEndsMs = this.#beganMs + parts.settings.period;
  }

  /** Takes up the stored history and plan. If the store has lost them, this head's last term supplies them. */
  static async begin(parts: TermParts, epoch: number, last: Term | undefined): Promise<Term> {
    const records = await parts.state.load();
    parts.link.merge(LinkCounts.decode(records.get(LINK) ?? new Uint8Array()));
    if (records.size === 0 && last) {
      last.ledger.rewriteAll();
      const term = new Term(parts, last.ledger, last.adminState, last.traffic, { ...last.plan, epoch, number: 0 });
      term.#unsaved.set(PLAN, Plan.encode(term.plan).finish());
      term.#unsaved.set(ADMIN_STATE, term.adminState.encode());
      return term;
    }
    const plan = Plan.decode(records.get(PLAN) ?? new Uint8Array());
    return new Term(
      parts,
      new Ledger(parts.settings.history, records),
      new AdminState(records.get(ADMIN_STATE)),
      new Traffic(records.get(TRAFFIC), Date.now()),
      {
        ...plan,
        epoch,
        number: 0,
      },
    );
  }

  get replicaRule(): TermParts["settings"]["replicas"] {
    return this.parts.settings.replicas;
  }

  get link(): LinkView {
    const { quotaRate: _, ...state } = this.parts.link.state;
    return { ...state, quotaBytes: this.parts.settings.uplinkQuota };
  }

  /** The members that have been heard before, and are not now. A new leader first gives them time to speak. */
  down(alive: readonly Peer[]): { id: string; lastSeenMs: number; silentSeconds: number }[] {
    if (awakeMs() - this.#beganMs < MEMBER_TIMEOUT_MS) return [];
    const [ids, nowMs] = [new Set(alive.map(({ info }) => info.id)), Date.now()];
    return this.traffic
      .seen(nowMs)
      .filter(({ id }) => !ids.has(id))
      .map((member) => ({ ...member, silentSeconds: Math.floor((nowMs - member.lastSeenMs) / 1000) }));
  }

  /** Has the next save store the traffic, which otherwise waits its turn. */
  flushTraffic(): void {
    this.#trafficDueMs = 0;
  }

  count(report: UsageReport): void {
    const isNew = this.ledger.count(report);
    for (const title of report.titles) this.adminState.noteSize(title);
    if (!isNew || report.renames.length === 0) return;
    const planned = new Set(this.plan.entries.map(({ path }) => path));
    for (const rename of report.renames) {
      this.adminState.rename(rename);
      if (planned.has(rename.from)) this.#renamed.set(rename.from, rename.to);
    }
  }

  askForSchedule(): Promise<void> {
    return this.#broadcasts.askIfDue(
      this.parts.roster.alive(awakeMs()),
      this.ledger.history,
      this.parts.settings.period,
    );
  }

  /** Plans if a period has ended or anything that the plan was made for has changed. */
  async planIfDue(): Promise<void> {
    const { roster, settings, log, onPlan } = this.parts;
    const nowMs = awakeMs();
    const isPeriodOver = nowMs >= this.#periodEndsMs;
    if (isPeriodOver) {
      this.#periodEndsMs = Math.max(nowMs, this.#periodEndsMs + settings.period);
      this.ledger.closePeriod();
    }
    // Silence from everyone means that the bus is down, not that the disks are gone.
    if (roster.alive(nowMs).length === 0) return;
    // A member that this head has yet to hear from would lose its copies to the others.
    if (this.plan.entries.length > 0 && nowMs - this.#beganMs < MEMBER_TIMEOUT_MS) return;
    // As of the last heartbeat, or a silence of all would drop them one by one.
    const members = roster
      .recent(roster.lastHeardMs, Math.min(MEMBER_GRACE_MS, settings.period))
      .filter(({ info }) => !this.adminState.draining.has(info.id));
    const mayFill = isWithin(settings.fillWindow, new Date());
    const situation = JSON.stringify([describe(members), this.adminState.revision, mayFill, this.#broadcasts.prefixes]);
    if (!isPeriodOver && situation === this.#planned && this.#renamed.size === 0) return;
    const renamed = this.#renamed;
    this.#renamed = new Map();

    const { history, baseline } = this.ledger;
    baseline.setMembers(members.map(({ info }) => info));
    const prefixes = this.#broadcasts.prefixes ?? prefixesOf(this.plan);
    const pins = new Map(Array.from(this.adminState.pins, ([path, { sizeBytes }]) => [path, sizeBytes]));
    const input = {
      ...settings,
      history,
      lead: baseline.lead,
      pins,
      purges: new Map(this.adminState.purges),
      isAwaited: (path: string) => Boolean(this.adminState.pins.get(path)?.fillFromMs),
      prefixes,
      mayFill,
    };
    const { revision } = this.adminState;
    const { entries, changes } = await inSlices(makePlan({ ...input, members, previous: this.plan.entries, renamed }));
    [this.#planned, this.plannedRevision] = [situation, revision];
    this.plan = { epoch: this.plan.epoch, number: this.plan.number + 1, madeMs: Date.now(), entries };
    this.announce(firstPage(changes, entryWireBytes).length === changes.length ? { entries: changes } : undefined);
    onPlan();
    if (changes.length === 0) return;
    const record = await inSlices(encodePlan(this.plan));
    this.#unsaved.set(PLAN, record);
    log.info(
      { number: this.plan.number, members: members.length, titles: entries.length, changed: changes.length },
      "planned",
    );
  }

  announce(changes?: PlanChanges): void {
    const { epoch, number, madeMs } = this.plan;
    const { grpc: headGrpcAddress, admin: headAdminUrl } = this.parts.addresses;
    this.parts.bus.publish(CACHE_UPDATES, {
      epoch,
      number,
      madeMs,
      headGrpcAddress,
      headAdminUrl,
      changes,
      draining: [...this.adminState.draining],
      uplinkLimit: this.parts.link.state.budget ?? 0,
      linkRules: linkRulesOf(this.parts.settings),
    });
  }

  /** Stores what has changed, and only then tells members that their reports are safe. */
  save(): Promise<void> {
    const saved = this.#saving.then(() => this.#save());
    this.#saving = saved.catch(() => {});
    return saved;
  }

  async #save(): Promise<void> {
    if (this.adminState.revision !== this.#savedRevision) this.#unsaved.set(ADMIN_STATE, this.adminState.encode());
    this.#savedRevision = this.adminState.revision;
    if (awakeMs() - this.#linkSavedMs >= SAVE_LINK_MS) {
      this.#unsaved.set(LINK, LinkCounts.encode(this.parts.link.counts).finish());
      this.#linkSavedMs = awakeMs();
    }
    if (awakeMs() >= this.#trafficDueMs) {
      this.#unsaved.set(TRAFFIC, this.traffic.encode());
      this.#trafficDueMs = awakeMs() + SAVE_TRAFFIC_MS;
    }
    const { changes, receipts } = this.ledger.takeChanges();
    for (const receipt of receipts) this.#unsent.set(receipt.incarnation, receipt);
    const all = new Map([...this.#unsaved, ...changes]);
    this.#unsaved = new Map();
    try {
      if (all.size > 0) await this.parts.state.write(this.plan.epoch, all);
    } catch (error) {
      this.#unsaved = new Map([...all, ...this.#unsaved]);
      throw error;
    }
    for (const receipt of this.#unsent.values()) this.parts.bus.publish(USAGE_RECEIPTS, receipt);
    this.#unsent.clear();
  }
}

function describe(members: readonly Peer[]): string {
  return members
    .map(({ info }) => `${info.id} ${info.capacityBytes}`)
    .sort()
    .join();
}

function isWithin(hours: { from: number; to: number } | undefined, now: Date): boolean {
  return !hours || isWithinHours(hours, 60 * now.getHours() + now.getMinutes());
}

function prefixesOf({ entries }: Plan): Prefix[] {
  return entries.filter((entry) => entry.isBroadcast).map((entry) => ({ ...entry, prefixBytes: entry.fillBytes }));
}
