import fc from "fast-check";
import { expect, test } from "vitest";
import { MAX_FLIGHTS, MAX_PIECE_BYTES, MIN_PIECE_BYTES, RequestWindow } from "./request-window.ts";

/**
 * An endless download through a queue that drops nothing, for two halves of `halfMs`. `linkIn` gives each half's rate in
 * bytes a millisecond, and how long a request takes to be answered. Returns what the last third of the second was like.
 */
function download(halfMs, linkIn) {
  const window = new RequestWindow();
  const seen = { bytes: 0, requests: 0, mostQueued: 0, mostFlights: 0 };
  const fromMs = (5 * halfMs) / 3;
  let waiting = [];
  const queue = [];
  for (let nowMs = 0; nowMs < 2 * halfMs; nowMs += 2) {
    const { rate, delayMs } = linkIn(nowMs < halfMs ? 0 : 1);
    const isSeen = nowMs >= fromMs;
    while (window.hasRoom(nowMs)) {
      waiting.push({ flight: window.ask(window.pieceBytes, nowMs), atMs: nowMs + delayMs() });
      if (isSeen) seen.requests++;
    }
    seen.mostFlights = Math.max(seen.mostFlights, waiting.length + queue.length);
    queue.push(...waiting.filter(({ atMs }) => atMs <= nowMs).map(({ flight }) => flight));
    waiting = waiting.filter(({ atMs }) => atMs > nowMs);
    for (let room = 2 * rate; room > 0 && queue.length > 0; ) {
      const bytes = Math.min(room, queue[0].bytesLeft);
      window.receive(queue[0], bytes, nowMs);
      if (queue[0].bytesLeft === 0) window.end(queue.shift());
      room -= bytes;
      if (isSeen) seen.bytes += bytes;
    }
    const queued = queue.reduce((sum, { bytesLeft }) => sum + bytesLeft, 0);
    if (isSeen) seen.mostQueued = Math.max(seen.mostQueued, queued);
  }
  return { ...seen, rate: seen.bytes / (2 * halfMs - fromMs) };
}

const anyRate = fc.constantFrom(8, 32, 125, 1000, 2500, 12_500);
const anyDelay = fc.constantFrom(2, 20, 60, 200, 600);
const RUNS = { numRuns: 25 };

test("any link is filled, with a short queue", () => {
  fc.assert(
    fc.property(anyRate, anyDelay, (rate, delayMs) => {
      const seen = download(15_000, () => ({ rate, delayMs: () => delayMs }));
      expect(seen.rate).toBeGreaterThan(0.9 * rate);
      expect(seen.mostQueued).toBeLessThan(rate * (2 * delayMs + 300) + 2 * MIN_PIECE_BYTES);
      expect(seen.mostFlights).toBeLessThanOrEqual(MAX_FLIGHTS);
    }),
    RUNS,
  );
});

test("a link that fades, recovers or gains a delay that is not ours is followed", () => {
  const anyChange = fc.constantFrom(0.1, 0.5, 1, 10);
  fc.assert(
    fc.property(fc.constantFrom(125, 1000), anyChange, anyDelay, anyDelay, (first, change, ...delaysMs) => {
      const rates = [first, first * change];
      const seen = download(45_000, (half) => ({ rate: rates[half], delayMs: () => delaysMs[half] }));
      // A delay that grows in mid-download is learnt only once the link runs dry, and may cost a part of it till then.
      expect(seen.rate).toBeGreaterThan((delaysMs[1] > delaysMs[0] ? 0.6 : 0.9) * rates[1]);
      expect(seen.mostQueued).toBeLessThan(rates[1] * (2 * Math.max(...delaysMs) + 300) + 2 * MIN_PIECE_BYTES);
    }),
    RUNS,
  );
});

test("a fast server that is slow and uneven to begin is read at most of its speed, in large pieces", () => {
  fc.assert(
    fc.property(fc.array(fc.integer({ min: 20, max: 200 }), { minLength: 20, maxLength: 50 }), (delaysMs) => {
      let next = 0;
      const seen = download(6000, () => ({ rate: 100_000, delayMs: () => delaysMs[next++ % delaysMs.length] }));
      expect(seen.rate).toBeGreaterThan(70_000);
      expect(seen.bytes / seen.requests).toBeGreaterThan(MAX_PIECE_BYTES / 2);
    }),
    RUNS,
  );
});

test("requests that are never answered do not hold up the rest for long", () => {
  const window = new RequestWindow();
  while (window.hasRoom(0)) window.ask(window.pieceBytes, 0);
  expect([window.hasExtraRoom(0), window.hasRoom(1000), window.hasRoom(5000)]).toEqual([true, false, true]);
});
