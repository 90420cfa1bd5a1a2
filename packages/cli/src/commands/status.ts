import { type ActivityView, type ClusterView, duration, FETCH_REASONS, troubles } from "@covey/console";
import { formatBytes, formatRate, UsageError } from "@covey/runtime";
import type { Settings } from "@covey/settings";
import { askHead } from "../ask-head.ts";
import { percent, print, printable, table } from "../output/text.ts";

const ROWS = 20;

export async function status(settings: Settings<"status">): Promise<void> {
  const cluster = await askHead<ClusterView>(settings, "cluster");
  const activity = await askHead<ActivityView>(settings, "activity").catch((error) => {
    // An older head has no such route.
    if (error instanceof UsageError) return undefined;
    throw error;
  });
  print(settings, { ...cluster, activity }, () =>
    [
      troubles(cluster, activity?.stalling).map(printable).join("\n"),
      memberTable(cluster),
      [linkLine(cluster), planLine(cluster)].filter(Boolean).join("\n"),
      ...(activity ? activityParts(activity) : []),
    ]
      .filter(Boolean)
      .join("\n\n"),
  );
}

function memberTable({ members, draining, down = [] }: ClusterView): string {
  const rows = [
    ...members.map(({ id, viewers, usedBytes, capacityBytes, servedBytes, uplinkBytes, soleBytes, http }) => {
      const state = !draining.includes(id) ? "up" : soleBytes + viewers > 0 ? "draining" : "drained";
      return [id, state, viewers, ...[usedBytes, capacityBytes, servedBytes, uplinkBytes].map(formatBytes), http];
    }),
    ...down.map(({ id }) => [id, draining.includes(id) ? "drained, down" : "down", "", "", "", "", "", ""]),
  ];
  const headings = ["member", "state", "viewers", "used", "capacity", "served", "uplink", "address"];
  return rows.length > 0 ? table(headings, rows) : "";
}

function linkLine({ link, linkBytesPerSecond }: ClusterView): string {
  if (!link || linkBytesPerSecond === undefined) return "";
  const budget = link.budget ? ` of a budget of ${formatRate(link.budget)}` : ", with no budget";
  const quota = link.quotaBytes ? ` of a quota of ${formatBytes(link.quotaBytes)}` : "";
  return `Link: ${formatRate(linkBytesPerSecond)}${budget}. This month: ${formatBytes(link.usedBytes)}${quota}.`;
}

function planLine({ plan, members, totals }: ClusterView): string {
  const [served, fetched] = (["servedBytes", "uplinkBytes"] as const).map(
    (field) => totals?.[field] ?? members.reduce((sum, member) => sum + member[field], 0),
  );
  const saved = served > 0 ? `Uplink saved: ${percent(1 - fetched / served)}.` : "Nothing has been watched yet.";
  return `Plan ${plan.epoch}.${plan.number} places ${plan.titles} titles. ${saved}`;
}

function activityParts({ watching, stalling, viewers, fetches, unreported }: ActivityView): string[] {
  const viewerRows = (viewers ?? [])
    .slice(0, ROWS)
    .map(({ address, path, protocol, member, seconds, stalledSeconds, isStalling }) => [
      address,
      path,
      protocol,
      member,
      duration(seconds),
      duration(stalledSeconds),
      isStalling ? "stalling" : "playing",
    ]);
  const fetchRows = fetches
    .slice(0, ROWS)
    .map(({ path = "(hidden)", reason, member, bytesPerSecond }) => [
      path,
      FETCH_REASONS[reason] ?? reason,
      member,
      formatRate(bytesPerSecond),
    ]);
  const notes = [
    `${watching} watching, ${stalling} stalling, ${fetches.length} being fetched.`,
    !viewers && watching + fetches.length > 0 && "Viewers and titles are shown only with the --admin-token.",
    Math.max(viewers?.length ?? 0, fetches.length) > ROWS && `The first ${ROWS} are listed; --json has more.`,
    unreported.length > 0 && `No report from ${printable(unreported.join(", "))}.`,
  ];
  return [
    notes.filter(Boolean).join(" "),
    viewerRows.length > 0 ? table(["viewer", "title", "by", "member", "for", "stalled", "state"], viewerRows) : "",
    fetchRows.length > 0 ? table(["fetching", "why", "member", "rate"], fetchRows) : "",
  ];
}
