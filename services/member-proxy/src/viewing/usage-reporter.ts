import type { Bus } from "@covey/bus";
import { USAGE_RECEIPTS, USAGE_REPORTS } from "@covey/cluster";
import { isLive, unitOf } from "@covey/library";
import { addToDeciles } from "@covey/policy";
import { Freshness, type Rename, type Title, TitleUsage, type UsageReport } from "@covey/proto";
import { firstPage, type Lifetime, pause } from "@covey/runtime";
import type { Titles } from "../catalogue/titles.ts";

/** A new viewing is reported sooner than mere bytes are. */
const REPORT_MS = { viewing: 250, bytes: 1000 };
const RESEND_MS = 900;
/** How long a member that is stopping waits for a receipt, without which it may not send its last counts. */
const LAST_RECEIPT_MS = 500;
/** While no head answers, counts pile up by title. Titles beyond this many go uncounted. */
const MAX_TITLES = 100_000;

interface Counts {
  viewings?: number;
  watchedBytes?: number;
  uplinkBytes?: number;
  /** A part that one more viewer has come to, in play order. */
  reached?: { start: number; end: number };
}

/** Tells the head what has been watched. One report is outstanding at a time, so each is counted exactly once. */
export class UsageReporter {
  readonly #pending = new Map<string, TitleUsage>();
  readonly #gone = new Set<string>();
  #outstanding: UsageReport | undefined;
  #sequence = 0;
  #sentMs = 0;
  readonly #reportWithin: (ms: number) => void;

  constructor(
    private readonly member: { id: string; incarnation: string },
    private readonly titles: Titles,
    private readonly bus: Bus,
    life: Lifetime,
  ) {
    life.own(
      bus.subscribe(USAGE_RECEIPTS, ({ incarnation, sequence }) => {
        if (incarnation !== member.incarnation || sequence !== this.#sequence) return;
        titles.renames.forget(this.#outstanding?.renames ?? []);
        this.#outstanding = undefined;
      }),
    );
    // Until the head learns that a title is back, it plans no copy of it.
    titles.catalogue.onChange((path) => {
      const title = titles.catalogue.get(path);
      if (title && this.#gone.delete(path)) this.add(title);
    });
    life.defer(async () => {
      if (this.#outstanding && this.#pending.size > 0) await pause(LAST_RECEIPT_MS);
      this.#report();
    });
    this.#reportWithin = life.repeat("reporting viewings", REPORT_MS.bytes, () => this.#report());
  }

  /** With no counts, this only tells the head the title's size. */
  add(title: Title, counts: Counts = {}): void {
    if (title.freshness !== Freshness.UNSTORED && !isLive(title))
      this.#add(unitOf(title), this.titles.unitSize(title), counts);
  }

  addGone(path: string): void {
    if (this.#gone.size >= MAX_TITLES) this.#gone.clear();
    this.#gone.add(path);
    this.#add(path, 0, {});
  }

  #add(path: string, sizeBytes: number, { viewings = 0, watchedBytes = 0, uplinkBytes = 0, reached }: Counts): void {
    let usage = this.#pending.get(path);
    if (!usage) {
      if (this.#pending.size >= MAX_TITLES) return;
      usage = TitleUsage.create({ path });
      this.#pending.set(path, usage);
    }
    usage.sizeBytes = sizeBytes;
    if (viewings > 0) this.#reportWithin(REPORT_MS.viewing);
    usage.viewings += viewings;
    usage.watchedBytes += watchedBytes;
    usage.uplinkBytes += uplinkBytes;
    if (reached) addToDeciles(usage.watchedTenths, sizeBytes, reached.start, reached.end);
  }

  /** Only from a current catalogue, since a rename may have been undone, and only after the old path's counts. */
  *#renames(): Generator<Rename> {
    const { titles } = this;
    for (const rename of titles.isCurrent ? titles.renames.unreported() : []) {
      if (this.#pending.has(rename.from)) return;
      const title = titles.catalogue.get(rename.to);
      rename.sizeBytes = title ? titles.unitSize(title) : 0;
      yield rename;
    }
  }

  #report(): void {
    if (this.#outstanding && performance.now() - this.#sentMs < RESEND_MS) return;
    if (!this.#outstanding) {
      const titles = firstPage(this.#pending.values(), (usage) => 256 + Buffer.byteLength(usage.path));
      for (const { path } of titles) this.#pending.delete(path);
      const renames = firstPage(this.#renames(), ({ from, to }) => 32 + Buffer.byteLength(from + to));
      if (titles.length + renames.length === 0) return;
      const { id: memberId, incarnation } = this.member;
      this.#outstanding = { memberId, incarnation, sequence: ++this.#sequence, titles, renames };
    }
    this.#sentMs = performance.now();
    this.bus.publish(USAGE_REPORTS, this.#outstanding);
  }
}
