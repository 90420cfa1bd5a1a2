import { type Deadline, flatDeadline, PRIORITIES } from "@covey/policy";
import { type ReadRangeRequest, Urgency, type Deadline as WireDeadline } from "@covey/proto";

/** No claim counts for more than this, however far off or overdue. */
const [EARLIEST_MS, LATEST_MS] = [-60_000, 24 * 3600_000];
const NO_END = Number.MAX_SAFE_INTEGER;

const clamp = (ms: number): number => Math.max(EARLIEST_MS, Math.min(LATEST_MS, Math.round(ms) || 0));

export function encodeDeadline(deadline: Deadline, nowMs: number): WireDeadline {
  const { priority, from, to, dueMs, rate, burstBytes, reader } = deadline;
  return {
    priority: PRIORITIES.indexOf(priority),
    start: from,
    end: to === NO_END ? 0 : to,
    dueInMs: priority === "play" ? clamp(dueMs - nowMs) : 0,
    rate: Math.ceil(rate),
    burstBytes: Math.ceil(burstBytes),
    reader,
  };
}

export function decodeDeadline(deadline: WireDeadline, nowMs: number): Deadline {
  const { priority, start, end, dueInMs, rate, burstBytes, reader } = deadline;
  return {
    priority: PRIORITIES[priority] ?? "fill",
    from: start,
    to: end || NO_END,
    dueMs: nowMs + clamp(dueInMs),
    rate,
    burstBytes,
    reader,
  };
}

const READ_AHEAD_MS = 5000;

/** The request's own, or else what its urgency stands for. */
export function deadlineOf({ delivery, urgency }: ReadRangeRequest, nowMs: number): Deadline {
  if (delivery?.deadline) return decodeDeadline(delivery.deadline, nowMs);
  if (urgency === Urgency.FILL) return flatDeadline("fill");
  if (urgency === Urgency.READ_AHEAD) return flatDeadline("play", nowMs + READ_AHEAD_MS, 1);
  // A time in the film says nothing of the clock. It only puts such requests in order, ahead of those without one.
  const filmSeconds = delivery?.dueSeconds;
  return flatDeadline("play", filmSeconds === undefined ? nowMs : EARLIEST_MS + (filmSeconds || 0), 1);
}
