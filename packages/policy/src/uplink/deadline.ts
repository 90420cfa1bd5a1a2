/** A player starts, and resumes after a stall, with about this much in hand. */
export const START_MS = 2000;
/** Bytes that play later than this are no more urgent than a download. */
export const HORIZON_MS = 10_000;

/** In falling order of urgency. Nothing is sent for a paused request, but what is on its way still arrives. */
export const PRIORITIES = ["play", "download", "fill", "paused"] as const;
export type Priority = (typeof PRIORITIES)[number];

/** When the bytes of a request are needed. Times are on the clock of whoever holds it. */
export interface Deadline {
  priority: Priority;
  /** The bytes that someone waits for. The rest only complete a block, and count as a fill. */
  from: number;
  to: number;
  /** When the byte at `from` plays. */
  dueMs: number;
  /** How fast the bytes play, in bytes a second. With 0 they are all due at once. */
  rate: number;
  /** So many bytes are all due at `dueMs`, because the player waits for the last of them before it starts. */
  burstBytes: number;
  /** Requests with the same number share one reader's turns. */
  reader: number;
}

/** For a whole request, of which no more is known than its priority. */
export function flatDeadline(priority: Priority, dueMs = 0, reader = 0): Deadline {
  return { priority, from: 0, to: Number.MAX_SAFE_INTEGER, dueMs, rate: 0, burstBytes: 0, reader };
}

export function priorityAt({ priority, from, to }: Deadline, position: number): Priority {
  return priority === "paused" || (from <= position && position < to) ? priority : "fill";
}

export function dueMsAt({ from, dueMs, rate, burstBytes }: Deadline, position: number, nowMs: number): number {
  const beyond = position - from - burstBytes;
  if (beyond < 0 || rate === 0) return dueMs;
  return (burstBytes > 0 ? Math.max(dueMs, nowMs) + START_MS : dueMs) + (1000 * beyond) / rate;
}

/** The same deadline, stated from another byte on. */
export function deadlineFrom(deadline: Deadline, position: number, nowMs: number): Deadline {
  const priority = priorityAt(deadline, position);
  if (priority !== deadline.priority) return { ...flatDeadline(priority, 0, deadline.reader), from: position };
  const burstBytes = Math.max(0, deadline.from + deadline.burstBytes - position);
  return { ...deadline, from: position, dueMs: dueMsAt(deadline, position, nowMs), burstBytes };
}

/** Who goes before whom: bytes that play soon, then all else that someone reads, then fills. */
export const Tier = { DUE: 0, SHARED: 1, FILL: 2, PAUSED: 3 } as const;

export function tierAt(deadline: Deadline, position: number, nowMs: number): number {
  const priority = priorityAt(deadline, position);
  if (priority === "play") return dueMsAt(deadline, position, nowMs) <= nowMs + HORIZON_MS ? Tier.DUE : Tier.SHARED;
  return PRIORITIES.indexOf(priority);
}

/** Readers this close in time are served in the order of their bytes, as the tracks of one viewer are. */
const TOGETHER_MS = 1000;

/** One deadline for a block that several readers want: the most urgent, widened to cover the others' bytes. */
export function mostUrgent(deadlines: readonly Deadline[]): Deadline | undefined {
  const rank = ({ priority }: Deadline): number => PRIORITIES.indexOf(priority);
  const [first] = deadlines.toSorted((a, b) => rank(a) - rank(b) || a.dueMs - b.dueMs || a.from - b.from);
  if (!first) return undefined;
  const peers = deadlines.filter(({ priority }) => priority === first.priority);
  const from = Math.min(...peers.filter(({ dueMs }) => dueMs <= first.dueMs + TOGETHER_MS).map((peer) => peer.from));
  const burstBytes = first.burstBytes && first.from + first.burstBytes - from;
  return { ...first, from, to: Math.max(...peers.map(({ to }) => to)), burstBytes };
}
