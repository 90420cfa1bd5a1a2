import type { TrafficRange, TrafficSample, TrafficView } from "@covey/console";
import { type Heartbeat, SavedTraffic } from "@covey/proto";
import { LRUCache } from "lru-cache";

const FORMAT = 1;
const [MINUTE_MS, DAY_MS] = [60_000, 86_400_000];
const RANGES: Record<TrafficRange, { stepMs: number; spanMs: number }> = {
  "10m": { stepMs: 2000, spanMs: 10 * MINUTE_MS },
  hour: { stepMs: 15_000, spanMs: 60 * MINUTE_MS },
  day: { stepMs: 5 * MINUTE_MS, spanMs: DAY_MS },
  week: { stepMs: 30 * MINUTE_MS, spanMs: 7 * DAY_MS },
  month: { stepMs: 120 * MINUTE_MS, spanMs: 30 * DAY_MS },
};
export const RANGE_NAMES = Object.keys(RANGES) as TrafficRange[];
const FIELDS = ["servedBytes", "uplinkBytes", "linkBytes"] as const;
const MAX_MEMBERS = 1024;
/** Bytes of a longer silence count in the totals alone, since nobody knows when they went. */
const MAX_GAP_MS = MINUTE_MS;
const DOWN_SHOWN_MS = 7 * DAY_MS;
/** The present rate is taken over this long, up to the last step that every member has reported. */
const [RATE_MS, REPORTED_MS] = [4000, 1200];

const nothingAt = (timeMs: number): TrafficSample => ({ timeMs, servedBytes: 0, uplinkBytes: 0, linkBytes: 0 });

/** What members have sent and fetched over time, and when each was last heard. It is told the time and does no I/O. */
export class Traffic {
  /** Since its time. */
  readonly totals: TrafficSample;
  readonly #series = new Map(RANGE_NAMES.map((name) => [name, new Map<number, TrafficSample>()]));
  /** By incarnation. They are stored with the totals, so a new head counts just what the last one had not stored. */
  readonly #counted = new LRUCache<string, TrafficSample>({ max: MAX_MEMBERS });
  readonly #seenMs = new LRUCache<string, number>({ max: MAX_MEMBERS });

  constructor(record: Uint8Array | undefined, nowMs: number) {
    const found = SavedTraffic.decode(record ?? new Uint8Array());
    const { totals, series, counted, seenMs } = found.format === FORMAT ? found : SavedTraffic.create();
    this.totals = totals ?? nothingAt(nowMs);
    for (const [name, samples] of this.#series)
      for (const sample of series[name]?.samples ?? []) samples.set(sample.timeMs, sample);
    for (const [incarnation, counts] of Object.entries(counted).sort(([, a], [, b]) => a.timeMs - b.timeMs))
      this.#counted.set(incarnation, counts);
    for (const [id, timeMs] of Object.entries(seenMs)) this.#seenMs.set(id, timeMs);
  }

  /** An earlier release does not report all its bytes on the link, so its media bytes stand for them. */
  hear({ member, servedBytes, uplinkBytes, linkBytes = uplinkBytes }: Heartbeat, nowMs: number): void {
    if (!member) return;
    const counts = { timeMs: nowMs, servedBytes, uplinkBytes, linkBytes };
    const before = this.#counted.get(member.incarnation) ?? nothingAt(0);
    const grown = nothingAt(Math.min(before.timeMs, nowMs - 1));
    for (const field of FIELDS) {
      grown[field] = Math.max(0, counts[field] - before[field]);
      this.totals[field] += grown[field];
    }
    if (nowMs - grown.timeMs <= MAX_GAP_MS) this.#spread(grown, nowMs);
    this.#counted.set(member.incarnation, counts);
    this.#seenMs.set(member.id, nowMs);
  }

  /** The members heard in the last week. */
  seen(nowMs: number): { id: string; lastSeenMs: number }[] {
    return Array.from(this.#seenMs, ([id, lastSeenMs]) => ({ id, lastSeenMs }))
      .filter(({ lastSeenMs }) => nowMs - lastSeenMs < DOWN_SHOWN_MS)
      .sort((a, b) => a.id.localeCompare(b.id, "en", { numeric: true }));
  }

  forget(memberId: string): boolean {
    return this.#seenMs.delete(memberId);
  }

  /** In bytes a second. */
  linkRate(nowMs: number): number {
    const { stepMs, samples } = this.view("10m", nowMs);
    const reported = samples.filter(({ timeMs }) => timeMs + stepMs <= nowMs - REPORTED_MS).slice(-RATE_MS / stepMs);
    const bytes = reported.reduce((sum, { linkBytes }) => sum + linkBytes, 0);
    return Math.round((1000 * bytes) / (stepMs * (reported.length || 1)));
  }

  /** Without a range, the shortest that reaches back to the start. */
  view(asked: TrafficRange | undefined, nowMs: number): TrafficView {
    const range = asked ?? RANGE_NAMES.find((name) => nowMs - RANGES[name].spanMs < this.totals.timeMs) ?? "month";
    const { stepMs, spanMs } = RANGES[range];
    const fromMs = Math.max(nowMs - spanMs + stepMs, this.totals.timeMs);
    const samples: TrafficSample[] = [];
    for (let timeMs = fromMs - (fromMs % stepMs); timeMs <= nowMs; timeMs += stepMs)
      samples.push(this.#series.get(range)?.get(timeMs) ?? nothingAt(timeMs));
    return { stepMs, samples, spanMs, nowMs };
  }

  encode(): Uint8Array {
    return SavedTraffic.encode({
      format: FORMAT,
      totals: this.totals,
      series: Object.fromEntries(Array.from(this.#series, ([name, all]) => [name, { samples: [...all.values()] }])),
      counted: Object.fromEntries(this.#counted),
      seenMs: Object.fromEntries(this.#seenMs),
    }).finish();
  }

  /** Shares bytes among the steps that they span, or a steady rate would show as a saw. */
  #spread(grown: TrafficSample, nowMs: number): void {
    if (FIELDS.every((field) => grown[field] === 0)) return;
    for (const [name, samples] of this.#series) {
      const { stepMs, spanMs } = RANGES[name];
      for (let timeMs = grown.timeMs - (grown.timeMs % stepMs); timeMs < nowMs; timeMs += stepMs) {
        const share = (Math.min(nowMs, timeMs + stepMs) - Math.max(grown.timeMs, timeMs)) / (nowMs - grown.timeMs);
        const sample = samples.get(timeMs) ?? nothingAt(timeMs);
        for (const field of FIELDS) sample[field] += Math.round(share * grown[field]);
        samples.set(timeMs, sample);
      }
      const [oldest] = samples.keys();
      if (samples.size <= spanMs / stepMs + 1 && oldest >= nowMs - 2 * spanMs) continue;
      for (const timeMs of samples.keys()) if (Math.abs(nowMs - timeMs) > spanMs) samples.delete(timeMs);
    }
  }
}
