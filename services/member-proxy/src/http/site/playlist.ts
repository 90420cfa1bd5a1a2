import { addressOf, encodePath, hasQuery } from "@covey/library";
import type { Title } from "@covey/proto";
import type { Folders } from "../../catalogue/folders.ts";
import type { Titles } from "../../catalogue/titles.ts";
import type { AccessControl } from "../../viewing/access-control.ts";
import type { Admission } from "../../viewing/admission.ts";
import type { Search } from "../../viewing/search.ts";
import type { Exchange } from "../exchange.ts";
import { isRtspOnly, shownName } from "./cards.ts";
import { findFolder } from "./listings.ts";
import { rootOf } from "./pages.ts";
import { sendCompressed } from "./send.ts";

const MAX_ENTRIES = 1000;

interface PlaylistParts {
  titles: Titles;
  folders: Folders;
  access: AccessControl;
  admission: Admission;
  search: Pick<Search, "urls">;
}

/** /playlist/PATH.m3u: a title, or a folder's films, for VLC. The URLs are relative, so they hold behind any proxy. */
export async function servePlaylist(parts: PlaylistParts, exchange: Exchange, path: string): Promise<void> {
  const { rtspUrl } = await parts.search.urls;
  const entries = (await titlesAt(parts, exchange, path)).flatMap((title) => {
    const query = hasQuery(title.path) && exchange.titleQuery ? `?${exchange.titleQuery}` : "";
    const end = encodePath(addressOf(title.path).file) + query;
    const url = isRtspOnly(title) ? `${rtspUrl}${exchange.signature}/${end}` : `${rootOf(exchange).signed}media/${end}`;
    const seconds = Math.ceil(title.description?.durationSeconds ?? 0) || -1;
    return [`#EXTINF:${seconds},${shownName(title).replace(/[\p{Cc}\u2028\u2029]/gu, " ")}`, url];
  });
  const headers = { "Content-Type": "audio/x-mpegurl; charset=utf-8", "Cache-Control": "no-store" };
  await sendCompressed(exchange, 200, headers, { body: Buffer.from(["#EXTM3U", ...entries, ""].join("\n")) });
}

async function titlesAt(parts: PlaylistParts, exchange: Exchange, path: string): Promise<Title[]> {
  const { titles, folders, access, admission } = parts;
  const folder = access.isRestricted ? undefined : findFolder(parts, path);
  if (folder === undefined) return [await titles.find(await admission.admit(exchange, path))];
  access.admitSearch(exchange.address);
  return (await folders.list(folder)).films.slice(0, MAX_ENTRIES).flatMap((film) => titles.catalogue.get(film) ?? []);
}
