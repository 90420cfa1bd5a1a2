import type { Bus } from "@covey/bus";
import { LinkAccount } from "@covey/cluster";
import type { Lifetime, Log, Metrics } from "@covey/runtime";
import { type LinkSettings, linkRulesOf } from "@covey/settings";

const LOOK_MS = 1000;

/** Follows the site's use of its link, and shows it in the metrics and the log. Members do the enforcing. */
export function followLink(
  { bus, metrics, log }: { bus: Bus; metrics: Metrics; log: Log },
  settings: LinkSettings,
  life: Lifetime,
): LinkAccount {
  const link = new LinkAccount({ bus, rules: () => linkRulesOf(settings) }, life);
  metrics.gauge(
    "covey_link_budget_bytes_per_second",
    "The head's budget for the uplink at this time; 0 without one",
    () => link.state.budget ?? 0,
  );
  metrics.gauge("covey_quota_bytes", "The monthly quota; 0 without one", () => settings.uplinkQuota ?? 0);
  metrics.gauge(
    "covey_quota_used_bytes",
    "All members' bytes on the uplink in the quota's present month",
    () => link.state.usedBytes,
  );
  metrics.gauge("covey_quota_fills_stopped", "1 while the quota stops fills", () => Number(link.state.fillsStopped));

  let lastWarning: string | undefined;
  life.repeat("watching the quota", LOOK_MS, () => {
    const { quotaSpent, fillsStopped, usedBytes } = link.state;
    const near = fillsStopped ? "the monthly quota is nearly used up, so fills have stopped" : undefined;
    const warning = quotaSpent ? "the monthly quota is used up" : near;
    if (warning === lastWarning) return;
    lastWarning = warning;
    if (warning) log.warn({ usedBytes, quotaBytes: settings.uplinkQuota, atQuota: settings.atQuota }, warning);
    else log.info({ usedBytes }, "the quota has room again");
  });
  return link;
}
