import fc from "fast-check";
import { expect, test } from "vitest";
import { Brake } from "../uplink/brake.ts";
import { FeedRate } from "./feed-rate.ts";
import { FeedTrial } from "./feed-trial.ts";

const STEP_MS = 100;

/** A drop-tail link as a fluid. A rival, if there is one, keeps a window in flight as Reno does. */
function startLink(rate, rttMs, limitMs, hasRival = false) {
  const link = { rate, queueMs: 0, rivalWindow: hasRival ? (rate * rttMs) / 1000 : 0, rivalRate: 0 };
  const carry = (sentRate) => {
    const delayMs = rttMs + link.queueMs;
    const offered = sentRate + (1000 * link.rivalWindow) / delayMs;
    const queueMs = Math.max(0, link.queueMs + STEP_MS * (offered / link.rate - 1));
    const deliveredRate = queueMs > 0 ? (link.rate * sentRate) / offered : sentRate;
    link.rivalRate = (deliveredRate * (offered - sentRate)) / sentRate;
    link.queueMs = Math.min(limitMs, queueMs);
    if (hasRival)
      link.rivalWindow = queueMs > limitMs ? 0.7 * link.rivalWindow : link.rivalWindow + (1500 * STEP_MS) / delayMs;
    const packets = Math.ceil((sentRate * STEP_MS) / 1_200_000);
    const lostPackets = queueMs > limitMs ? Math.ceil(packets * (1 - link.rate / offered)) : 0;
    return {
      deliveredRate,
      sentRate,
      packets,
      lostPackets,
      queueMs: link.queueMs,
      rttMs: delayMs,
      wasBacklogged: true,
    };
  };
  return { link, carry };
}

/** The means over the second half of a minute. */
function runFeed({ link, carry }, meanwhile = (_nowMs) => {}) {
  const feed = new FeedRate();
  const mean = { ours: 0, rival: 0, queueMs: 0 };
  for (let nowMs = 0; nowMs < 60_000; nowMs += STEP_MS) {
    meanwhile(nowMs);
    const feedback = carry(feed.rate);
    feed.step(feedback, nowMs);
    if (nowMs < 30_000) continue;
    mean.ours += feedback.deliveredRate / 300;
    mean.rival += link.rivalRate / 300;
    mean.queueMs += link.queueMs / 300;
  }
  return mean;
}

const rates = fc.integer({ min: 250_000, max: 2_500_000 });
const rtts = fc.integer({ min: 40, max: 200 });

test("alone on a link, also after it has faded, the feed takes most of it and keeps its queue short", () => {
  fc.assert(
    fc.property(rates, rtts, fc.constantFrom(1, 0.5, 0.1), (rate, rttMs, fade) => {
      const path = startLink(rate, rttMs, 1000);
      const { ours, queueMs } = runFeed(path, (nowMs) => (path.link.rate = nowMs < 10_000 ? rate : fade * rate));
      expect(ours / path.link.rate).toBeGreaterThan(0.75);
      expect(queueMs).toBeLessThan(50);
    }),
  );
});

test("beside TCP the feed takes between a fifth and four fifths", () => {
  fc.assert(
    fc.property(rates, rtts, (rate, rttMs) => {
      const { ours, rival } = runFeed(startLink(rate, rttMs, Math.max(100, rttMs), true));
      expect(ours / (ours + rival)).toSatisfy((share) => share > 0.2 && share < 0.8);
    }),
  );
});

test.each([
  [90_000, "packets"],
  [200_000, "tcp"],
])("when TCP delivers %i beside a feed of 100,000, the way is %s", (tcpRate, way) => {
  const trial = new FeedTrial();
  const ways = [];
  for (let nowMs = 0; nowMs < 20_000; nowMs += STEP_MS) {
    trial.noteBacklog(STEP_MS, 100_000, 40, nowMs);
    if (trial.way === "both") trial.noteTcpBytes((tcpRate * STEP_MS) / 1000, nowMs);
    trial.advance(nowMs);
    if (ways.at(-1) !== trial.way) ways.push(trial.way);
  }
  expect(ways).toEqual(["packets", "both", way]);
});

test("the feed is not alone again until the queue of a trial that TCP lost has had time to drain", () => {
  const trial = new FeedTrial();
  trial.noteBacklog(8000, 100_000, 40, 8000);
  expect(trial.isAlone(9000)).toBe(false);
  trial.advance(9500);
  expect([trial.way, trial.isAlone(10_000), trial.isAlone(10_250)]).toEqual(["packets", false, true]);
});

test("what the feed delivers while a trial's queue drains does not count towards the next trial", () => {
  const trial = new FeedTrial();
  trial.noteBacklog(8000, 100_000, 40, 8000);
  trial.advance(9500);
  trial.noteBacklog(600, 20_000, 40, 10_100);
  trial.noteBacklog(31_500, 100_000, 40, 42_000);
  expect(trial.way).toBe("packets");
  trial.noteBacklog(500, 100_000, 40, 42_500);
  expect(trial.way).toBe("both");
});

function runBrake({ link, carry }, leastRttMs, standingMs = 0) {
  const brake = new Brake();
  const seen = [];
  for (let nowMs = 0; nowMs < 30_000; nowMs += STEP_MS) {
    const { deliveredRate, queueMs } = carry(Math.min(brake.rate, 1.5 * link.rate));
    brake.step({ deliveredBytes: (deliveredRate * STEP_MS) / 1000, queueMs: standingMs + queueMs, leastRttMs }, nowMs);
    if (nowMs >= 10_000) seen.push({ deliveredRate, queueMs, isOn: Number.isFinite(brake.rate) });
  }
  return { brake, seen };
}

test("the brake keeps a link full and its queue short", () => {
  fc.assert(
    fc.property(rates, rtts, (rate, rttMs) => {
      const { brake, seen } = runBrake(startLink(rate, rttMs, 2000), rttMs);
      expect(Math.min(...seen.map(({ deliveredRate }) => deliveredRate))).toBeGreaterThan(0.95 * rate);
      expect(Math.max(...seen.map(({ queueMs }) => queueMs))).toBeLessThan(60);
      expect(brake.isOutqueued).toBe(false);
    }),
  );
});

test("the brake lets go of a queue that it cannot drain", () => {
  const { brake, seen } = runBrake(startLink(1e6, 40, 100), 40, 500);
  expect(seen.filter(({ isOn }) => isOn).length).toBeLessThan(seen.length / 4);
  expect(brake.isOutqueued).toBe(true);
});
