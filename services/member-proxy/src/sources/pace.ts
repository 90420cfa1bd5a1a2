import { randomInt } from "node:crypto";
import { type Deadline, deadlineFrom, flatDeadline } from "@covey/policy";
import { Urgency } from "@covey/proto";

/** When one reader needs a title's bytes, from a position on. It is asked again and again while they are awaited. */
export type Pace = (position: number, nowMs: number) => Deadline;

/** A number that no other reader of the site has. */
export function newReader(): number {
  return randomInt(2, 2 ** 32);
}

export function paceOf(deadline: () => Deadline): Pace {
  return (position, nowMs) => deadlineFrom(deadline(), position, nowMs);
}

/** For a reader who keeps no clock: a fill waits for all others, and anyone else wants the bytes at once. */
export function paceFor(urgency: Urgency = Urgency.UNSPECIFIED): Pace {
  const deadline =
    urgency === Urgency.FILL ? flatDeadline("fill") : flatDeadline("play", performance.now(), newReader());
  return paceOf(() => deadline);
}
