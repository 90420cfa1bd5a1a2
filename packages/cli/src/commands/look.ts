import type { ClusterView, SearchView, TitlesView, TitleView } from "@covey/console";
import { formatBytes, StartError } from "@covey/runtime";
import type { Settings } from "@covey/settings";
import { askHead } from "../ask-head.ts";
import { percent, print, printable, table } from "../output/text.ts";

const PAGE = 1000;
const FOLDERS_NAMED = 5;

export async function status(settings: Settings<"status">): Promise<void> {
  const cluster = await askHead<ClusterView>(settings, "cluster");
  const { members, plan, draining } = cluster;
  print(settings, cluster, () => {
    const rows = members.map(({ id, viewers, usedBytes, capacityBytes, servedBytes, uplinkBytes, soleBytes, http }) => {
      const state = !draining.includes(id) ? "up" : soleBytes + viewers > 0 ? "draining" : "drained";
      return [id, state, viewers, ...[usedBytes, capacityBytes, servedBytes, uplinkBytes].map(formatBytes), http];
    });
    const [served, fetched] = (["servedBytes", "uplinkBytes"] as const).map((field) =>
      members.reduce((sum, member) => sum + member[field], 0),
    );
    return [
      members.length > 0
        ? table(["member", "state", "viewers", "used", "capacity", "served", "uplink", "address"], rows)
        : "No member is up.",
      "",
      ...originTrouble(cluster),
      `Plan ${plan.epoch}.${plan.number} places ${plan.titles} titles. ${served > 0 ? `Uplink saved: ${percent(1 - fetched / served)}.` : "Nothing has been watched yet."}`,
    ].join("\n");
  });
}

/** An older head says nothing of the origin. */
function originTrouble({ origin, members }: Pick<ClusterView, "members"> & Partial<ClusterView>): string[] {
  const { unreachableFrom = [], awayFolders = [] } = origin ?? {};
  const lines: string[] = [];
  if (unreachableFrom.length > 0) {
    const from = unreachableFrom.length < members.length ? ` from ${unreachableFrom.join(", ")}` : "";
    lines.push(`The origin is unreachable${from}. Cached titles still play.`);
  }
  if (awayFolders.length > 0) {
    const named = awayFolders.slice(0, FOLDERS_NAMED).map((folder) => printable(folder));
    const others = awayFolders.length > FOLDERS_NAMED ? " and others" : "";
    const what = awayFolders.includes("")
      ? "The origin's library is away"
      : `Part of the origin's library is away: ${named.join(", ")}${others}`;
    lines.push(`${what}. Cached titles still play.`);
  }
  return lines;
}

export async function ls(patterns: readonly string[], settings: Settings<"ls">): Promise<void> {
  const { cached, limit = Number.POSITIVE_INFINITY } = settings;
  const titles: TitleView[] = [];
  let page: TitlesView;
  do {
    page = await askHead<TitlesView>(
      settings,
      `titles?offset=${titles.length}&limit=${Math.min(PAGE, limit - titles.length)}${cached ? "&cached" : ""}${patterns.map((pattern) => `&match=${encodeURIComponent(pattern)}`).join("")}`,
    );
    titles.push(...page.titles);
  } while (page.titles.length > 0 && titles.length < Math.min(limit, page.total));

  if (patterns.length > 0 && page.sizeBytes === undefined)
    throw new StartError("this head is too old to list folders and globs");
  const { total, sizeBytes } = page;
  if (sizeBytes !== undefined && !settings.json)
    process.stdout.write(`${total} title${total === 1 ? "" : "s"}, ${formatBytes(sizeBytes)}\n`);

  const heldBy = ({ held, sizeBytes }: TitleView): string =>
    Object.entries(held)
      .sort()
      .map(([id, bytes]) => (bytes >= sizeBytes ? id : `${id} (${Math.floor((100 * bytes) / sizeBytes)}%)`))
      .join(", ");
  print(settings, { total, sizeBytes, titles }, () => {
    const rows = titles.map((title) => [
      title.path,
      formatBytes(title.sizeBytes),
      title.viewings,
      percent(title.popularityIndex),
      title.planned.length,
      title.pinned ? "yes" : "",
      heldBy(title),
    ]);
    return rows.length > 0
      ? table(["title", "size", "viewings", "popularity", "planned", "pinned", "held by"], rows)
      : cached
        ? "Nothing is cached."
        : "The library is empty.";
  });
}

export async function search(words: readonly string[], settings: Settings<"search">): Promise<void> {
  // The shell has taken the quotes off creator:"Ada Byron".
  const q = words.map((word) => word.replace(/^(\w+):([^":]* [^":]*)$/, '$1:"$2"')).join(" ");
  const found = await askHead<SearchView>(settings, `search?${new URLSearchParams({ q, limit: `${settings.limit}` })}`);
  print(settings, found, () => {
    const rows = found.results.map(({ path, title, creators, startSeconds }) => [
      path,
      title.slice(0, 60),
      creators.join(", ").slice(0, 40),
      startSeconds === undefined ? "" : `${Math.floor(startSeconds)} s`,
    ]);
    return rows.length > 0 ? table(["path", "title", "creators", "match at"], rows) : "Nothing matches.";
  });
}
