import { FeedRate, FeedTrial, REPORT_MS } from "@covey/policy";
import { RateLimit } from "./rate-limit.ts";

/** What one receipt has shown. */
export interface News {
  packets: number;
  lostPackets: number;
  /** Of the packets that arrived and of those that did not. */
  bytes: number;
  lostBytes: number;
  /** When the latest of them was sent. */
  sentMs: number;
  rttMs: number;
  queueMs: number;
}

/** Delivery is averaged over this long, and over enough receipts for a slow link. */
const [AVERAGE_MS, AVERAGE_RECEIPTS, MOST_RECEIPTS] = [250, 5, 1024];
const RANDOM_LOSS = 0.1;
const RIVAL_MS = 3000;

/** The one rate controller of a site's packet feed, which hears the receipts of all its members. */
export class SiteFeed {
  readonly control = new FeedRate();
  readonly trial = new FeedTrial();
  readonly limit = new RateLimit(this.control.rate);
  #recent: (News & { atMs: number })[] = [];
  #step = this.#newStep(0);
  #lastQueueMs = 0;
  /** When each member last took bytes for a viewer. */
  readonly #takers = new Map<object, number>();

  noteTaker(member: object, nowMs: number): void {
    for (const [other, atMs] of this.#takers) if (nowMs - atMs > RIVAL_MS) this.#takers.delete(other);
    this.#takers.set(member, nowMs);
  }

  /** One member's share of what the link can be trusted to carry; 0 until that is known. */
  get share(): number {
    return (this.control.upperBound ?? 0) / Math.max(1, this.#takers.size);
  }

  /** For a receipt that says nothing of the link's rate: the first after a pause or an outage, or a busy receiver's. */
  startAfresh(nowMs: number): void {
    [this.#recent, this.#step] = [[], this.#newStep(nowMs)];
  }

  hear(news: News, leastRttMs: number, nowMs: number): void {
    const [recent, step] = [this.#recent, this.#step];
    recent.push({ ...news, atMs: nowMs });
    while (recent.length > MOST_RECEIPTS || (recent.length > AVERAGE_RECEIPTS && nowMs - recent[1].atMs > AVERAGE_MS))
      recent.shift();
    step.packets += news.packets + news.lostPackets;
    step.lostPackets += news.lostPackets;
    step.queueMs = Math.min(step.queueMs, news.queueMs);
    if (nowMs - step.sinceMs < REPORT_MS || recent.length < 3) return;

    const [first, ...rest] = recent;
    const bytes = rest.reduce((sum, each) => sum + each.bytes, 0);
    const lostBytes = rest.reduce((sum, each) => sum + each.lostBytes, 0);
    // What a radio loses has taken its time on the link all the same.
    const deliveredRate = (1000 * (bytes + Math.min(lostBytes, RANDOM_LOSS * bytes))) / Math.max(1, nowMs - first.atMs);
    const wasBacklogged = this.limit.busyMs - step.busyMs > 0.7 * (nowMs - step.sinceMs);
    // One late reading is not a queue. A long link is allowed a longer one, since its news is so old.
    const queueMs = Math.min(step.queueMs, this.#lastQueueMs) - Math.min(100, leastRttMs / 8);
    const sentRate = (1000 * (bytes + lostBytes)) / Math.max(1, news.sentMs - first.sentMs);
    const rttMs = Math.max(1, news.rttMs);
    if (this.trial.isAlone(nowMs)) {
      this.control.step({ ...step, deliveredRate, sentRate, queueMs, rttMs, wasBacklogged }, nowMs);
      this.limit.rate = this.control.rate;
    }
    if (wasBacklogged && !this.control.hasRival)
      this.trial.noteBacklog(nowMs - step.sinceMs, deliveredRate, leastRttMs, nowMs);
    [this.#lastQueueMs, this.#step] = [step.queueMs, this.#newStep(nowMs)];
  }

  #newStep(sinceMs: number) {
    return { sinceMs, busyMs: this.limit.busyMs, packets: 0, lostPackets: 0, queueMs: Number.POSITIVE_INFINITY };
  }
}
