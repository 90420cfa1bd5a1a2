import type { ClusterView } from "./api.ts";

const FOLDERS_NAMED = 5;

/** Why a title is crossing the uplink, by the API's word for it. */
export const FETCH_REASONS: Record<string, string> = {
  viewer: "a viewer is waiting",
  "read-ahead": "ahead of a viewer",
  pin: "pinned or prefetched",
  plan: "a planned copy",
  background: "background work",
};

export function duration(seconds: number): string {
  if (seconds < 120) return `${Math.max(0, Math.floor(seconds))} s`;
  if (seconds < 7200) return `${Math.floor(seconds / 60)} min`;
  return seconds < 172_800 ? `${Math.floor(seconds / 3600)} h` : `${Math.floor(seconds / 86_400)} days`;
}

/** What is wrong at a site, a sentence or two for each thing. An older head says less. */
export function troubles(cluster: Pick<ClusterView, "members"> & Partial<ClusterView>, stalling = 0): string[] {
  const { origin, members, link, down = [], draining = [] } = cluster;
  const { unreachableFrom = [], awayFolders = [] } = origin ?? {};
  const lines: string[] = [];
  if (members.length === 0) lines.push("No member is up.");
  if (unreachableFrom.length > 0) {
    const from = unreachableFrom.length < members.length ? ` from ${unreachableFrom.join(", ")}` : "";
    lines.push(`The origin is unreachable${from}. Cached titles still play.`);
  }
  if (awayFolders.length > 0) {
    const others = awayFolders.length > FOLDERS_NAMED ? " and others" : "";
    const what = awayFolders.includes("")
      ? "The origin's library is away"
      : `Part of the origin's library is away: ${awayFolders.slice(0, FOLDERS_NAMED).join(", ")}${others}`;
    lines.push(`${what}. Cached titles still play.`);
  }
  for (const { id, silentSeconds } of down.filter(({ id }) => !draining.includes(id)))
    lines.push(`Member ${id} is down. It was last heard ${duration(silentSeconds)} ago.`);
  if (link?.viewersStopped) lines.push("The monthly quota is used up. Only cached titles play.");
  else if (link?.fillsStopped)
    lines.push(`The monthly quota is ${link.quotaSpent ? "" : "nearly "}used up, so fills have stopped.`);
  if (stalling > 0) lines.push(`${stalling === 1 ? "1 viewer is" : `${stalling} viewers are`} stalling.`);
  return lines;
}
