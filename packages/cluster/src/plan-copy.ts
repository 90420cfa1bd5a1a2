import { forEach, type Steps } from "@covey/policy";
import type { CacheUpdate, Plan, PlanEntry } from "@covey/proto";

type PlanId = Pick<Plan, "epoch" | "number" | "madeMs">;

/** A member's copy of the head's plan. It moves only forward, whatever order the updates come in, and does no I/O. */
export class PlanCopy {
  epoch = 0;
  number = 0;
  madeMs = 0;
  /** By path. */
  readonly entries = new Map<string, PlanEntry>();

  /** "behind" means that the whole plan must be fetched. */
  hear(update: CacheUpdate): "applied" | "ignored" | "behind" {
    if (!this.#isNews(update)) return "ignored";
    if (!update.changes || update.epoch !== this.epoch || update.number !== this.number + 1) return "behind";
    this.#apply(update, update.changes.entries);
    return "applied";
  }

  /** False if the plan is no newer than this copy. */
  replace(plan: Plan): boolean {
    if (!this.#isNews(plan)) return false;
    this.entries.clear();
    this.#apply(plan, plan.entries);
    return true;
  }

  toPlan(): Plan {
    return { epoch: this.epoch, number: this.number, madeMs: this.madeMs, entries: [...this.entries.values()] };
  }

  /** The time tells apart two plans that share their numbers because the heads' state was lost between them. */
  #isNews({ epoch, number, madeMs }: PlanId): boolean {
    return (epoch - this.epoch || number - this.number || madeMs - this.madeMs) > 0;
  }

  #apply({ epoch, number, madeMs }: PlanId, entries: readonly PlanEntry[]): void {
    Object.assign(this, { epoch, number, madeMs });
    for (const entry of entries) {
      if (entry.copies.length > 0 || entry.purgedMs > 0) this.entries.set(entry.path, entry);
      else this.entries.delete(entry.path);
    }
  }
}

/** The entries that turn one plan into the next. */
export function* changesBetween(before: readonly PlanEntry[], after: readonly PlanEntry[]): Steps<PlanEntry[]> {
  const left = new Map<string, PlanEntry>();
  const changes: PlanEntry[] = [];
  yield* forEach(before, (entry) => left.set(entry.path, entry));
  yield* forEach(after, (entry) => {
    const old = left.get(entry.path);
    left.delete(entry.path);
    if (!old || !isSame(old, entry)) changes.push(entry);
  });
  yield* forEach(left.values(), (entry) => changes.push({ ...entry, copies: [], purgedMs: 0 }));
  return changes;
}

function isSame(a: PlanEntry, b: PlanEntry): boolean {
  return (
    a.tier === b.tier &&
    a.sizeBytes === b.sizeBytes &&
    a.isBroadcast === b.isBroadcast &&
    a.isPinned === b.isPinned &&
    a.purgedMs === b.purgedMs &&
    a.replicas === b.replicas &&
    a.fillBytes === b.fillBytes &&
    a.copies.length === b.copies.length &&
    a.copies.every((copy) =>
      b.copies.some(
        (other) => other.memberId === copy.memberId && other.bytes === copy.bytes && other.yielding === copy.yielding,
      ),
    )
  );
}

/** An upper bound on an entry's encoded size, for paging. */
export function entryWireBytes({ path, copies }: PlanEntry): number {
  return copies.reduce((sum, copy) => sum + 18 + copy.memberId.length, 64 + Buffer.byteLength(path));
}
