import fc from "fast-check";
import { expect, test } from "vitest";
import {
  deadlineFrom,
  dueMsAt,
  flatDeadline,
  HORIZON_MS,
  mostUrgent,
  PRIORITIES,
  priorityAt,
  START_MS,
} from "./deadline.ts";
import { Playhead } from "./playhead.ts";
import { Scheduler, SPARE_TURN, STARVED_MS } from "./scheduler.ts";

const CHUNK = 10_000;
const request = (priority, dueMs, reader, more = {}) => ({
  deadline: { ...flatDeadline(priority, dueMs, reader), ...more },
  position: 0,
});
const anyRequests = fc
  .array(fc.tuple(fc.constantFrom(...PRIORITIES), fc.integer({ min: -5000, max: 30_000 })), { maxLength: 12 })
  .map((all) => all.map(([priority, dueMs], reader) => request(priority, dueMs, reader)));
const anyDeadline = fc.record({
  priority: fc.constantFrom(...PRIORITIES),
  from: fc.nat(1000),
  to: fc.integer({ min: 1001, max: 3000 }),
  dueMs: fc.integer({ min: -5000, max: 5000 }),
  rate: fc.nat(1000),
  burstBytes: fc.oneof(fc.constant(0), fc.nat(1000)),
  reader: fc.nat(3),
});

/** Sends a chunk each `turnMs`, and returns who had each turn. */
function run(requests, turns, turnMs = 10, onTurn = (_request, _nowMs) => {}) {
  const scheduler = new Scheduler();
  return Array.from({ length: turns }, (_, turn) => {
    const next = scheduler.next(requests, turn * turnMs);
    if (next) next.position += CHUNK;
    onTurn(next, (turn + 1) * turnMs);
    return next;
  });
}
const count = (turns, one) => turns.filter((each) => each === one).length;

test("the first turn goes to the earliest deadline, and none is wasted or given to a paused request", () => {
  fc.assert(
    fc.property(anyRequests, (requests) => {
      const wanted = requests.filter(({ deadline }) => deadline.priority !== "paused");
      const due = wanted.filter(({ deadline }) => deadline.priority === "play" && deadline.dueMs <= HORIZON_MS);
      const turns = run(requests, 50);
      for (const turn of turns) expect(wanted.length > 0 ? wanted : [undefined]).toContain(turn);
      if (due.length > 0) expect(turns[0].deadline.dueMs).toBe(Math.min(...due.map(({ deadline }) => deadline.dueMs)));
    }),
  );
});

test("nobody starves, whatever the others claim", () => {
  fc.assert(
    fc.property(anyRequests, (requests) => {
      const turns = run(requests, STARVED_MS / 10 + SPARE_TURN * (requests.length + 1));
      for (const each of requests) expect(count(turns, each) > 0).toBe(each.deadline.priority !== "paused");
    }),
  );
});

test("viewers who fit in the link are never late, whatever downloads and fills there are", () => {
  const linkRate = 100 * CHUNK;
  const shares = fc.array(fc.integer({ min: 1, max: 100 }), { minLength: 1, maxLength: 8 });
  fc.assert(
    fc.property(shares, fc.nat(20), fc.nat(5), (weights, downloads, fills) => {
      const total = weights.reduce((sum, weight) => sum + weight);
      const viewers = weights.map((weight, i) => request("play", 200, i, { rate: (0.9 * linkRate * weight) / total }));
      const others = Array.from({ length: downloads + fills }, (_, i) =>
        request(i < downloads ? "download" : "fill", 0, 100 + i),
      );
      run([...others, ...viewers], 1000, 10, (_, nowMs) => {
        for (const { deadline, position } of viewers)
          if (dueMsAt(deadline, position, nowMs) < nowMs) throw new Error(`late at ${nowMs} ms`);
      });
    }),
    { numRuns: 30 },
  );
});

test("readers share what is left equally, however many requests each makes, and fills get a sixteenth", () => {
  const [a, b1, b2] = [request("download", 0, 1), request("play", 1e9, 2), request("play", 1e9, 2)];
  const fill = request("fill", 0, 3);
  const turns = run([a, b1, b2, fill], 1600);
  expect(count(turns, fill)).toBe(99);
  expect(Math.abs(count(turns, a) - count(turns, b1) - count(turns, b2))).toBeLessThanOrEqual(1);
});

test("a download waits while a viewer's connections are crowded, and a viewer as urgent does not", () => {
  const crowded = [request("play", 0, 1)];
  const next = (other) => new Scheduler().next([other], 0, crowded) === other;
  const others = [request("download", 0, 2), request("play", 5000, 2), request("play", 500, 2)];
  expect(others.map(next)).toEqual([false, false, true]);
});

test("a deadline stated from a later byte says the same of every byte after it", () => {
  fc.assert(
    fc.property(anyDeadline, fc.nat(1000), fc.nat(1000), (deadline, skip, further) => {
      const restated = deadlineFrom(deadline, deadline.from + skip, 0);
      const position = restated.from + further;
      expect(priorityAt(restated, position)).toBe(priorityAt(deadline, position));
      if (restated.priority === "play")
        expect(dueMsAt(restated, position, 0)).toBeCloseTo(dueMsAt(deadline, position, 0));
    }),
  );
});

test("a shared block is as urgent as its most urgent reader", () => {
  fc.assert(
    fc.property(fc.array(anyDeadline, { minLength: 1 }), (deadlines) => {
      const shared = mostUrgent(deadlines);
      const rank = ({ priority }) => PRIORITIES.indexOf(priority);
      expect(rank(shared)).toBe(Math.min(...deadlines.map(rank)));
      for (const { dueMs, to } of deadlines.filter(({ priority }) => priority === shared.priority)) {
        expect(shared.dueMs).toBeLessThanOrEqual(dueMs);
        expect(shared.to).toBeGreaterThanOrEqual(to);
      }
    }),
  );
});

test("a player needs its first seconds at once, then keeps time, and starts afresh after a stall", () => {
  const playhead = new Playhead(60, 0);
  expect(playhead.due(60.5, 300)).toEqual({ dueMs: 0, burstSeconds: 1.5 });
  playhead.sent(63, 1000);
  expect(playhead.due(70, 1500)).toEqual({ dueMs: 11_000, burstSeconds: 0 });
  expect(playhead.due(63, 5000)).toEqual({ dueMs: 5000, burstSeconds: 2 });
  playhead.sent(65, 9000);
  expect(playhead.due(70, 9000)).toEqual({ dueMs: 16_000, burstSeconds: 0 });
});

test("later film is never due sooner, nor further off than its distance from the start", () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(3000), fc.nat(3000))), fc.nat(9), fc.nat(9), (steps, ahead, more) => {
      const playhead = new Playhead(0, 0);
      let nowMs = 0;
      for (const [waitMs, filmMs] of steps) {
        nowMs += waitMs;
        playhead.sent(playhead.sentSeconds + filmMs / 1000, nowMs);
        const seconds = playhead.sentSeconds + ahead;
        const { dueMs } = playhead.due(seconds, nowMs);
        expect(playhead.due(seconds + more, nowMs).dueMs).toBeGreaterThanOrEqual(dueMs);
        expect(dueMs).toBeLessThanOrEqual(nowMs + 1000 * seconds + START_MS);
      }
    }),
  );
});

test("a viewer's first block goes before its second, though rounding made the second due a moment sooner", () => {
  const [first, second] = [-2, -3].map((dueMs, i) => ({ deadline: flatDeadline("play", dueMs, 7), position: i }));
  expect(new Scheduler().next([first, second], 0)).toBe(first);
  expect(new Scheduler().next([second, first], 0)).toBe(first);
});
