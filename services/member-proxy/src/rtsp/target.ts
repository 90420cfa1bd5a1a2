import { decodePath, encodePath } from "@covey/library";
import { RtspRefusal } from "./refusal.ts";

// Each matches only from the first slash of a run, or a URL full of slashes would take quadratic time.
const TRACK = /(?<!\/)\/+trackID=(\d{1,10})\/*(?=\?|$)/i;
const CLOSING_SLASHES = /(?<!\/)\/+$/;

/** What a request's URL names. */
export interface Target {
  /** Empty for a search. */
  path: string;
  trackId: number | undefined;
  query: URLSearchParams;
  /** The scheme, host and port, without any credentials. */
  server: string;
}

/**
 * Clients join a track's name to the title's URL in every possible way: after one slash or two, and before or after
 * the query. `ownUrl` stands in for the scheme and host when the request has only a path.
 */
export function parseTarget(url: string, ownUrl: string): Target {
  const [, server = ownUrl, rest] = /^(rtsp[su]?:\/\/[^/?]*)?(\/.*|\?.*|)$/is.exec(url) ?? [];
  if (rest === undefined) throw new RtspRefusal(400, "the URL is not an rtsp:// one");
  const track = TRACK.exec(rest);
  const [, rawPath, query] = /^\/?([^?]*)\??(.*)$/s.exec(track ? rest.replace(track[0], "") : rest) ?? [];
  const bare = rawPath.replace(CLOSING_SLASHES, "");
  return {
    path: bare && decodePath(bare),
    trackId: track ? Number(track[1]) : undefined,
    query: new URLSearchParams(query.replace(CLOSING_SLASHES, "")),
    server: server.replace(/\/\/.*@/, "//"),
  };
}

/** A title's URL with a closing slash and no query, which track names are relative to. */
export function baseOf({ server, path }: Pick<Target, "server" | "path">): string {
  return `${server}/${encodePath(path)}/`;
}
