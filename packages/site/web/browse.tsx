import type { ComponentChildren, JSX } from "preact";
import { useLayoutEffect, useMemo } from "preact/hooks";
import type { Card, FolderView, ListView, ShelvesView } from "../src/api.ts";
import { encodePath, folderOf, folderUrl, type Place, ROOT, withQuery } from "./addresses.ts";
import { Files, Films } from "./cards.tsx";
import { count, lastName } from "./format.ts";
import { Icon } from "./icons.tsx";
import { begun } from "./memory.ts";
import { Breadcrumbs, Trouble, useTabTitle } from "./parts.tsx";
import { useAnswer } from "./requests.ts";
import { PlaylistButton } from "./share.tsx";

const REFRESH_MS = 20_000;
/** Proxies refuse long URLs. */
const MAX_BEGUN_CHARACTERS = 4000;

interface BrowseProps {
  place: Place;
  isOriginUp: boolean;
  isReadyOnly: boolean;
}

/** A folder, or the results of a search. The top folder has the shelves too. */
export function Browse({ place, isOriginUp, isReadyOnly }: BrowseProps): JSX.Element | null {
  const { path, query } = place;
  const words = query.get("q")?.trim() ? query.get("q") : null;
  const offset = Math.max(0, Number.parseInt(query.get("from") ?? "", 10) - 1) || 0;
  const [ready, paging] = [isReadyOnly && "ready", offset > 0 && `offset=${offset}`];
  const url = words
    ? withQuery(`${ROOT}api/site/search`, `${new URLSearchParams({ q: words })}`, ready, paging)
    : withQuery(`${ROOT}api/site/folder/${encodePath(path)}`, ready, paging);
  const isFront = !words && !path && offset === 0;
  const shelvesUrl = useMemo(
    () => (isFront ? withQuery(`${ROOT}api/site/shelves`, ready, begunQuery()) : undefined),
    [isFront, ready],
  );
  const { answer: view, problem, url: answered } = useAnswer<ListView & Partial<FolderView>>(url, REFRESH_MS);
  const { answer: shelves } = useAnswer<ShelvesView>(shelvesUrl, REFRESH_MS);
  const name = words ? `Results for “${words}”` : lastName(path) || "Library";
  useTabTitle(name);
  // The browser tries before the list is there.
  useLayoutEffect(() => {
    if (answered === url && history.state?.scrollY) scrollTo(0, history.state.scrollY);
  }, [answered, url, shelves === undefined]);

  if (problem && !view) return <Trouble problem={problem} />;
  if (!view || (answered !== url && !(words && !view.folders))) return null;
  const { folders = [], titles, total } = view;
  const [films, files] = [titles.filter(({ kind }) => kind !== "file"), titles.filter(({ kind }) => kind === "file")];
  const shelf = (heading: string, cards: Card[] = []) =>
    cards.length > 0 && (
      <Section heading={heading}>
        <Films cards={cards} layout="shelf" isOriginUp={isOriginUp} showsFolder />
      </Section>
    );
  return (
    <>
      {path && !words && <Breadcrumbs folder={folderOf(path)} />}
      <div class={isFront ? "unseen" : "heading"}>
        <h1>
          <bdi>{name}</bdi>
        </h1>
        <output>{count(total, words ? "title" : "item")}</output>
        {path && !words && films.length > 0 && <PlaylistButton path={path} name={name} />}
      </div>
      {isFront && shelf("Continue watching", shelves?.begun)}
      {folders.length > 0 && (
        <Section heading="Folders" isPlain={!isFront}>
          <FolderTiles folders={folders} />
        </Section>
      )}
      {isFront && shelf("Most watched", shelves?.mostWatched)}
      {isFront && (folders.length > 0 || total > 12) && shelf("New", shelves?.newest)}
      {films.length > 0 && (
        <Section heading="Titles" isPlain={!isFront}>
          <Films cards={films} layout="grid" isOriginUp={isOriginUp} showsFolder={words !== null} />
        </Section>
      )}
      {files.length > 0 && (
        <Section heading="Other files">
          <Files cards={files} isOriginUp={isOriginUp} showsFolder={words !== null} />
        </Section>
      )}
      {total === 0 && (
        <div class="notice">
          <Icon name={words ? "search" : "folder"} />
          <h2>{words ? "Nothing matches" : isReadyOnly ? "Nothing here is ready" : "The library is empty"}</h2>
          <p>{words ? "Keep typing, or try another spelling." : "Titles appear here as they arrive."}</p>
        </div>
      )}
      <Pages view={view} offset={offset} query={query} />
    </>
  );
}

function begunQuery(): string {
  const parameters = begun().map(({ path }) => `${new URLSearchParams({ begun: path })}`);
  while (parameters.join("&").length > MAX_BEGUN_CHARACTERS) parameters.pop();
  return parameters.join("&");
}

function Section({
  heading,
  isPlain,
  children,
}: {
  heading: string;
  isPlain?: boolean;
  children: ComponentChildren;
}): JSX.Element {
  return (
    <section aria-label={heading}>
      <h2 class={isPlain ? "unseen" : undefined}>{heading}</h2>
      {children}
    </section>
  );
}

function FolderTiles({ folders }: Pick<FolderView, "folders">): JSX.Element {
  return (
    <ul class="folders">
      {folders.map(({ path, films }) => (
        <li key={path}>
          <a href={folderUrl(path)} title={lastName(path)}>
            <Icon name="folder" />
            <div class="words">
              <h3 dir="auto">{lastName(path)}</h3>
              <p class="facts">{films > 0 ? count(films, "title") : "Files"}</p>
            </div>
          </a>
        </li>
      ))}
    </ul>
  );
}

function Pages({
  view: { total, pageSize },
  offset,
  query,
}: {
  view: ListView;
  offset: number;
  query: URLSearchParams;
}): JSX.Element | null {
  if (total <= pageSize && offset === 0) return null;
  const [current, last] = [Math.floor(offset / pageSize), Math.max(0, Math.ceil(total / pageSize) - 1)];
  const link = (page: number, label: string | number) => {
    const turned = new URLSearchParams(query);
    turned.set("from", `${page * pageSize + 1}`);
    return (
      <a
        key={label}
        class="button"
        href={`${location.pathname}?${turned}`}
        aria-current={page === current ? "page" : undefined}
      >
        {label}
      </a>
    );
  };
  // The pages half way to each end bring any page of a huge folder within a few steps.
  const near = [0, current >> 1, current - 1, current, current + 1, (current + last + 1) >> 1, last];
  const pages = [...new Set(near)].filter((page) => page >= 0 && page <= last).sort((a, b) => a - b);
  return (
    <nav class="pages" aria-label="Pages">
      {current > 0 && link(current - 1, "Previous")}
      {pages.map((page, i) => [page - pages[i - 1] > 1 && "…", link(page, page + 1)])}
      {current < last && link(current + 1, "Next")}
    </nav>
  );
}
