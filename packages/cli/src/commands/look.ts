import type { SearchView, TitlesView, TitleView } from "@covey/console";
import { extractedFrom } from "@covey/library";
import { formatBytes, StartError } from "@covey/runtime";
import type { Settings } from "@covey/settings";
import { askHead } from "../ask-head.ts";
import { percent, print, table } from "../output/text.ts";

const PAGE = 1000;

export async function ls(patterns: readonly string[], settings: Settings<"ls">): Promise<void> {
  const { cached, limit = Number.POSITIVE_INFINITY } = settings;
  const titles: TitleView[] = [];
  let page: TitlesView;
  do {
    page = await askHead<TitlesView>(
      settings,
      `titles?offset=${titles.length}&limit=${Math.min(PAGE, limit - titles.length)}${cached ? "&cached" : ""}${patterns.map((pattern) => `&match=${encodeURIComponent(pattern)}`).join("")}`,
    );
    if (patterns.length > 0 && page.sizeBytes === undefined)
      throw new StartError("this head is too old to list folders and globs");
    titles.push(...page.titles);
  } while (page.titles.length > 0 && titles.length < Math.min(limit, page.total));

  const { total, sizeBytes } = page;
  if (sizeBytes !== undefined && !settings.json)
    process.stdout.write(`${total} title${total === 1 ? "" : "s"}, ${formatBytes(sizeBytes)}\n`);

  const heldBy = ({ held, sizeBytes }: TitleView): string =>
    Object.entries(held)
      .sort()
      .map(([id, bytes]) => (bytes >= sizeBytes ? id : `${id} (${Math.floor((100 * bytes) / sizeBytes)}%)`))
      .join(", ");
  print(settings, { total, sizeBytes, titles }, () => {
    const rows = titles
      .filter(({ path }) => !extractedFrom(path))
      .map((title) => [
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
