import { decodePath, encodePath, querySegment, takeQuerySegment, upstreamQuery } from "@covey/library";
import { Refusal, splitSigned } from "@covey/net";

// Each matches only from the first slash of a run, or a URL full of slashes would take quadratic time.
const TRACK = /(?<!\/)\/+trackID=(\d{1,10})\/*(?=\?|$)/i;
const CLOSING_SLASHES = /(?<!\/)\/+$/;

/** What a request's URL names. */
export interface Target {
  /** Empty for a search. */
  path: string;
  trackId: number | undefined;
  query: URLSearchParams;
  /** The query as a web library gets it. */
  titleQuery: string;
  /** The scheme, host and port, without any credentials. */
  server: string;
  /** The URL's signed prefix, if it has one. */
  signature: string;
}

/**
 * Clients join a track's name to the title's URL in every possible way: after one slash or two, and before or after
 * the query. `ownUrl` stands in for the scheme and host when the request has only a path.
 */
export function parseTarget(url: string, ownUrl: string): Target {
  const [, server = ownUrl, whole] = /^(rtsp[su]?:\/\/[^/?]*)?(\/.*|\?.*|)$/is.exec(url) ?? [];
  if (whole === undefined) throw new Refusal(400, "the URL is not an rtsp:// one");
  const [signature, rest] = splitSigned(whole);
  const track = TRACK.exec(rest);
  const [, rawPath, query] = /^\/?([^?]*)\??(.*)$/s.exec(track ? rest.replace(track[0], "") : rest) ?? [];
  const [plainPath, inherited] = takeQuerySegment(rawPath);
  const bare = plainPath.replace(CLOSING_SLASHES, "");
  return {
    path: bare && decodePath(bare),
    trackId: track ? Number(track[1]) : undefined,
    query: new URLSearchParams(query.replace(CLOSING_SLASHES, "")),
    titleQuery: upstreamQuery(inherited ?? query),
    signature,
    server: server.replace(/\/\/.*@/, "//"),
  };
}

/** A title's URL with a closing slash and any query in its path, which track names are relative to. */
export function baseOf({ server, signature, path }: Pick<Target, "server" | "signature" | "path">, query = ""): string {
  return `${server}${signature}/${encodePath(path)}/${querySegment(query)}`;
}

/** A track's name, relative to its title's base. */
export function controlOf(trackId: number): string {
  return `trackID=${trackId}`;
}

export function namesTrack(url: string): boolean {
  return TRACK.test(url);
}
