import type { Settings } from "./schema.ts";

export type BudgetSettings = Pick<Settings<"head">, "uplinkLimit" | "uplinkSchedule">;
export type LinkSettings = BudgetSettings & Pick<Settings<"head">, "uplinkQuota" | "quotaDay" | "atQuota">;

/** A service's own budget as it is set now, by this machine's clock. */
export function budgetOf({ uplinkLimit = 0, uplinkSchedule = [] }: BudgetSettings) {
  return { limit: uplinkLimit, schedule: uplinkSchedule, utcOffsetMinutes: -new Date().getTimezoneOffset() };
}

export function linkRulesOf(settings: LinkSettings) {
  const { uplinkQuota = 0, quotaDay, atQuota } = settings;
  return {
    ...budgetOf(settings),
    quotaBytes: uplinkQuota,
    quotaDay,
    stopsAtQuota: atQuota === "stop",
    rateAtQuota: typeof atQuota === "number" ? atQuota : 0,
  };
}
