import { consolePage } from "@covey/console";
import { decodePath, failureOf, notFound } from "@covey/library";
import { Refusal } from "@covey/net";
import { within } from "@covey/runtime";
import { describeFailure } from "../../viewing/failure-status.ts";
import { type Exchange, writeHead } from "../exchange.ts";
import { findFolder, folderView, type ListingParts, searchView, shelvesView } from "./listings.ts";
import { serveAsset, servePage } from "./pages.ts";
import { servePlaylist } from "./playlist.ts";
import { sendJson } from "./send.ts";
import { type TitleViewParts, titleView } from "./title-view.ts";

const ROUTE = /^\/((?:api\/site\/)?[a-z]*)(?:\/(.*))?$/s;
/** A browser has six connections to a member, and a picture that waits for the uplink must not hold one. */
const POSTER_PATIENCE_MS = 1500;

export type SiteParts = ListingParts & TitleViewParts;

/** The pages for viewers, and what they ask for. */
export async function serveSite(parts: SiteParts, exchange: Exchange): Promise<void> {
  const { access, admission, titles, availability } = parts;
  const { rawPath, query, address } = exchange;
  const [, route, rest = ""] = ROUTE.exec(rawPath) ?? [];
  switch (route) {
    case "":
      if (rawPath !== "/") break;
      return servePage(exchange, 200);
    case "browse":
      return servePage(exchange, await statusOf(() => checkFolder(parts, exchange, rest)));
    case "watch":
    case "embed":
      return servePage(exchange, await statusOf(() => checkTitle(parts, exchange, rest)), route === "embed");
    case "site":
      return serveAsset(exchange, rest);
    case "poster":
      return servePoster(parts, exchange, rest);
    case "playlist":
      if (!rest.endsWith(".m3u")) break;
      return servePlaylist(parts, exchange, folderIn(rest.slice(0, -".m3u".length)));
    case "api/site/folder":
      access.admitSearch(address);
      return sendJson(exchange, await folderView(parts, folderIn(rest), query));
    case "api/site/search":
      access.admitSearch(address);
      return sendJson(exchange, await searchView(parts, query));
    case "api/site/shelves":
      access.admitSearch(address);
      return sendJson(exchange, await shelvesView(parts, query));
    case "api/site/status":
      return sendJson(exchange, { isOriginUp: availability.isOriginUp });
    case "api/site/title": {
      const title = await titles.find(await admission.admit(exchange, decodePath(rest)));
      return sendJson(exchange, await titleView(parts, exchange, title));
    }
  }
  // The console's script and styles are released routes of a member too.
  const file = await consolePage(rawPath);
  if (!file) throw new Refusal(404, "nothing is here; titles are under /media/, /hls/ and /dash/");
  exchange.response.writeHead(200, file.headers).end(file.body);
}

/** 202 means that the picture is on its way, and 204 that there is none to be had now. */
async function servePoster({ admission, titles, posters }: SiteParts, exchange: Exchange, rest: string): Promise<void> {
  const { response } = exchange;
  // The version goes before the path, where it cannot be taken for part of a web library's query.
  const [, version, encoded = rest] = /^\.v-([^/]*)\/(.*)$/s.exec(rest) ?? [];
  const film = await titles.find(await admission.admit(exchange, decodePath(encoded)));
  const finding = posters.find(film).catch((error) => {
    if (!failureOf(error)) throw error;
  });
  const found = await within(
    POSTER_PATIENCE_MS,
    finding.then((picture) => ({ picture })),
  );
  if (!found?.picture) return void writeHead(response, found ? 204 : 202, { "Cache-Control": "no-store" }).end();
  const { bytes, contentType } = found.picture;
  const isCurrent = version === encodeURIComponent(posters.versionOf(film) ?? "");
  writeHead(response, 200, {
    "Content-Type": contentType,
    "Content-Length": bytes.length,
    "Content-Security-Policy": "sandbox",
    "Cache-Control": isCurrent ? "private, max-age=604800, immutable" : "no-cache",
  }).end(bytes);
}

/** A page that cannot be shown is still sent, to say why in a viewer's words. */
async function statusOf(check: () => unknown): Promise<number> {
  try {
    await check();
    return 200;
  } catch (error) {
    return describeFailure(error).status;
  }
}

function checkFolder(parts: SiteParts, { address }: Exchange, encoded: string): void {
  parts.access.admitSearch(address);
  if (findFolder(parts, folderIn(encoded)) === undefined) throw notFound(encoded);
}

async function checkTitle({ admission, titles }: SiteParts, exchange: Exchange, encoded: string): Promise<void> {
  // On a page, `t` is the time to start at, whatever it might mean to a web library.
  const parameters = exchange.titleQuery.split("&").filter((parameter) => !parameter.startsWith("t="));
  await titles.find(await admission.admit({ ...exchange, titleQuery: parameters.join("&") }, decodePath(encoded)));
}

function folderIn(encoded: string): string {
  const trimmed = encoded.replace(/\/$/, "");
  return trimmed && decodePath(trimmed);
}
