const [MINUTE_MS, DAY_MS] = [60_000, 86_400_000];
/** The last tenth of a quota is kept for viewers. */
const FILL_SHARE = 0.9;

/** Part of each day, in minutes since midnight, without `to`. It may run past midnight. */
export interface Hours {
  from: number;
  to: number;
}

/** Rates are in bytes a second. A rate or a quota of 0 is none. */
export interface LinkRules {
  /** Outside the schedule's hours. */
  limit: number;
  schedule: readonly (Hours & { rate: number })[];
  quotaBytes: number;
  /** The day of the month on which the quota starts afresh. In a month without that day, the last. */
  quotaDay: number;
  /** Once the quota is spent, viewers get nothing from the origin. */
  stopsAtQuota: boolean;
  rateAtQuota: number;
  /** How far the clock that the hours and days go by is ahead of UTC. */
  utcOffsetMinutes: number;
}

export interface LinkState {
  /** The most that the site may take now, in bytes a second. */
  budget: number | undefined;
  /** The part of that which is due to a spent quota. */
  quotaRate: number | undefined;
  usedBytes: number;
  resetsMs: number;
  fillsStopped: boolean;
  quotaSpent: boolean;
  viewersStopped: boolean;
}

export function isWithinHours({ from, to }: Hours, minute: number): boolean {
  return from < to ? minute >= from && minute < to : minute >= from || minute < to;
}

/** Where hours overlap, the first named count. */
export function rateAt(
  { limit, schedule, utcOffsetMinutes }: Pick<LinkRules, "limit" | "schedule" | "utcOffsetMinutes">,
  nowMs: number,
): number | undefined {
  const minute = (nowMs - dayOf(nowMs, utcOffsetMinutes) * DAY_MS) / MINUTE_MS + utcOffsetMinutes;
  return (schedule.find((hours) => isWithinHours(hours, minute))?.rate ?? limit) || undefined;
}

/** Days since 1970, by a local clock. */
export function dayOf(nowMs: number, utcOffsetMinutes: number): number {
  return Math.floor((nowMs + utcOffsetMinutes * MINUTE_MS) / DAY_MS);
}

/** The first day of the quota's month that `day` is in, and of the next. */
export function quotaMonth(day: number, quotaDay: number): [first: number, next: number] {
  const date = new Date(day * DAY_MS);
  const [year, month] = [date.getUTCFullYear(), date.getUTCMonth()];
  const start = (ahead: number): number =>
    Math.min(Date.UTC(year, month + ahead, quotaDay), Date.UTC(year, month + ahead + 1, 0)) / DAY_MS;
  return day >= start(0) ? [start(0), start(1)] : [start(-1), start(0)];
}

/** What the link may be used for now. */
export function judgeLink(
  rules: LinkRules,
  usage: { between(firstDay: number, nextDay: number): number },
  nowMs: number,
): LinkState {
  const { quotaBytes, utcOffsetMinutes } = rules;
  const [first, next] = quotaMonth(dayOf(nowMs, utcOffsetMinutes), rules.quotaDay);
  const usedBytes = usage.between(first, next);
  const quotaSpent = quotaBytes > 0 && usedBytes >= quotaBytes;
  const quotaRate = (quotaSpent && rules.rateAtQuota) || undefined;
  return {
    budget: lowerRate(rateAt(rules, nowMs), quotaRate),
    quotaRate,
    usedBytes,
    resetsMs: next * DAY_MS - utcOffsetMinutes * MINUTE_MS,
    fillsStopped: quotaBytes > 0 && usedBytes >= FILL_SHARE * quotaBytes,
    quotaSpent,
    viewersStopped: quotaSpent && rules.stopsAtQuota,
  };
}

export function lowerRate(a: number | undefined, b: number | undefined): number | undefined {
  return a && b ? Math.min(a, b) : (a ?? b);
}
