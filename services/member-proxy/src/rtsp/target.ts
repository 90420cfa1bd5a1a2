import { decodePath, encodePath } from "@covey/library";
import { RtspRefusal } from "./refusal.ts";

/** What a request's URL names. */
export interface Target {
  path: string;
  trackId: number | undefined;
  query: URLSearchParams;
  /** The title's URL with a closing slash and no query, which track names are relative to. */
  base: string;
}

/**
 * Clients join a track's name to the title's URL in every possible way: after one slash or two, and before or after
 * the query. `ownUrl` stands in for the scheme and host when the request has only a path.
 */
export function parseTarget(url: string, ownUrl: string): Target {
  const [, server = ownUrl, rest] = /^(rtsp[su]?:\/\/[^/?]*)?(\/.*|\?.*|)$/i.exec(url) ?? [];
  if (rest === undefined) throw new RtspRefusal(400, "the URL is not an rtsp:// one");
  const track = /\/+trackID=(\d{1,10})\/*(?=\?|$)/i.exec(rest);
  const [, rawPath, query] = /^\/?([^?]*?)\/*(?:\?(.*?)\/*)?$/.exec(track ? rest.replace(track[0], "") : rest) ?? [];
  const path = decodePath(rawPath ?? "");
  return {
    path,
    trackId: track ? Number(track[1]) : undefined,
    query: new URLSearchParams(query),
    base: `${server.replace(/\/\/.*@/, "//")}/${encodePath(path)}/`,
  };
}
