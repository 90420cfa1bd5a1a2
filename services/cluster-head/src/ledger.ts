import { Baseline, History, type Period } from "@covey/policy";
import { SavedProgress, SavedUsage, type TitleUsage, type UsageReceipt, type UsageReport } from "@covey/proto";
import { LRUCache } from "lru-cache";
import type { RecordChanges, Records } from "./state/state-store.ts";

const PROGRESS = "progress";
const USAGE = "usage/";
const MAX_REPORTERS = 4096;
/** The open period's small records are merged into one when there are this many. */
const MAX_RECORDS_A_PERIOD = 256;

/**
 * The history, and how it is stored: each report counted once, appended in small records, and merged into one record
 * a period. It does no I/O.
 */
export class Ledger {
  readonly history: History;
  readonly baseline = new Baseline();
  /** The last sequence counted, by incarnation. */
  readonly #counted = new LRUCache<string, number>({ max: MAX_REPORTERS });
  /** The names of each period's records. */
  readonly #stored = new Map<number, string[]>();
  #nextSerial = 0;
  #unrecorded: TitleUsage[] = [];
  #changes: RecordChanges = new Map();
  #receipts = new Map<string, UsageReceipt>();

  constructor(windowPeriods: number, records: Records) {
    const history = new History(windowPeriods);
    this.history = history;
    const serialOf = (name: string): number => Number(name.slice(USAGE.length));
    const usage = [...records].flatMap(([name, bytes]) =>
      name.startsWith(USAGE) ? { name, ...SavedUsage.decode(bytes) } : [],
    );
    for (const { name, period, titles } of usage.sort(
      (a, b) => a.period - b.period || serialOf(a.name) - serialOf(b.name),
    )) {
      if (period > history.open.number) history.beginPeriod(period);
      for (const title of titles) history.add(title);
      this.#stored.set(period, [...(this.#stored.get(period) ?? []), name]);
      this.#nextSerial = Math.max(this.#nextSerial, serialOf(name) + 1);
    }
    const { period, counted, lead } = SavedProgress.decode(records.get(PROGRESS) ?? new Uint8Array());
    this.baseline.lead = lead;
    if (period > history.open.number) history.beginPeriod(period);
    for (const { incarnation, sequence } of counted) this.#counted.set(incarnation, sequence);
  }

  /** False for a report that has been counted before. */
  count({ incarnation, sequence, titles, renames }: UsageReport): boolean {
    if (this.#receipts.size < MAX_REPORTERS) this.#receipts.set(incarnation, { incarnation, sequence });
    if (sequence <= (this.#counted.get(incarnation) ?? 0)) return false;
    this.#counted.set(incarnation, sequence);
    for (const title of titles) {
      this.history.add(title);
      this.baseline.add(title, title.uplinkBytes);
      this.#unrecorded.push(title);
    }
    const changed = new Set(renames.flatMap(({ from, to, sizeBytes }) => this.history.rename(from, to, sizeBytes)));
    for (const period of changed) this.#merge(period);
    return true;
  }

  closePeriod(): void {
    const { open } = this.history;
    this.history.closePeriod();
    this.baseline.closePeriod();
    if (this.history.open === open) return;
    this.#unrecorded = [];
    this.#merge(open);
    const oldest = this.history.closed[0].number;
    for (const period of this.#stored.keys()) if (period < oldest) this.#erase(period);
  }

  /** Without this, the next plan would fetch a purged title again. */
  forget(path: string): void {
    for (const period of this.history.forget(path)) this.#merge(period);
  }

  /** Has every record written anew, for a store that has lost them. */
  rewriteAll(): void {
    for (const period of [...this.history.closed, this.history.open]) this.#merge(period);
  }

  /** What to store, and the receipts to send once it is stored. Each is handed over once. */
  takeChanges(): { changes: RecordChanges; receipts: UsageReceipt[] } {
    const { open } = this.history;
    if ((this.#stored.get(open.number)?.length ?? 0) >= MAX_RECORDS_A_PERIOD) this.#merge(open);
    if (this.#unrecorded.length > 0) this.#append(open.number, this.#unrecorded.splice(0));
    const [changes, receipts] = [this.#changes, [...this.#receipts.values()]];
    this.#changes = new Map();
    this.#receipts = new Map();
    if (changes.size > 0) {
      const counted = [...this.#counted.rentries()].map(([incarnation, sequence]) => ({ incarnation, sequence }));
      changes.set(
        PROGRESS,
        SavedProgress.encode({
          period: open.number,
          counted: counted as UsageReceipt[],
          lead: this.baseline.lead,
        }).finish(),
      );
    }
    return { changes, receipts };
  }

  #merge({ number, titles }: Period): void {
    if (number === this.history.open.number) this.#unrecorded = [];
    this.#erase(number);
    this.#append(
      number,
      Array.from(titles.values(), (usage) => ({ ...usage, uplinkBytes: 0 })),
    );
  }

  #append(period: number, titles: TitleUsage[]): void {
    const name = `${USAGE}${this.#nextSerial++}`;
    this.#stored.set(period, [...(this.#stored.get(period) ?? []), name]);
    this.#changes.set(name, SavedUsage.encode({ period, titles }).finish());
  }

  #erase(period: number): void {
    for (const name of this.#stored.get(period) ?? []) this.#changes.set(name, undefined);
    this.#stored.delete(period);
  }
}
