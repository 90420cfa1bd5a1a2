import { LibraryError } from "./errors.ts";
import { checkPath } from "./paths.ts";

const MAX_QUERY_BYTES = 4096;
const MAX_PARAMETERS = 64;
/** A title with a query counts as this many where titles are bounded, since viewers can make up any number. */
const QUERY_WEIGHT = 10;
const OWN_PARAMETER = /^(via|tune|two-channels)(=|$)/;
/**
 * PATH/./?QUERY, or PATH/./VERSION?QUERY for a title that needs a token. No file can have such a name, and releases
 * that know no queries refuse it. Slashes in the query are turned round, so that it stays one segment.
 */
const NAME = /^(.+)\/\.\/(\w*)\?([^/]*)$/s;

/** What the name of a title stands for. */
export interface Address {
  file: string;
  query: string;
  /** For a title that needs a token: the version that tokens were approved for. */
  approved?: string;
}

export function nameOf({ file, query, approved = "" }: Address): string {
  return query || approved ? `${file}/./${approved}?${query.replaceAll("/", "\\")}` : file;
}

export function addressOf(name: string): Address {
  const [, file = name, approved, query = ""] = (hasQuery(name) && NAME.exec(name)) || [];
  return { file, query: query.replaceAll("\\", "/"), approved: approved || undefined };
}

export function hasQuery(name: string): boolean {
  return name.includes("/./");
}

export function needsToken(name: string): boolean {
  return hasQuery(name) && /\/\.\/\w+\?/.test(name);
}

export function weightOf(name: string): number {
  return hasQuery(name) ? QUERY_WEIGHT : 1;
}

/** `checkPath` for a name that may have a query. */
export function checkName(name: string): void {
  const { file, query } = addressOf(name);
  checkPath(file);
  if (query.length > MAX_QUERY_BYTES || query.split("&").length > MAX_PARAMETERS)
    throw new LibraryError(
      "bad-request",
      `a query has at most ${MAX_QUERY_BYTES} bytes and ${MAX_PARAMETERS} parameters`,
    );
}

/** A URL's query as it was sent, but without Covey's own parameters, and with what a URL may not hold escaped. */
export function upstreamQuery(sent: string): string {
  return sent
    .split("&")
    .filter((parameter) => parameter && !OWN_PARAMETER.test(parameter))
    .join("&")
    .replace(/[^!-~]+|["#'<>\\]/g, (text) => Buffer.from(text).toString("hex").toUpperCase().replace(/../g, "%$&"));
}

/** What a signature is made over. */
export function signedText({ file, query }: Address): string {
  return query ? `${file}?${query}` : file;
}

const QUERY_SEGMENT = /\/\.query-([\w-]+)(?=\/|$)/;

/** Players drop a query when they follow a relative URL. As a segment of the path it is inherited. */
export function querySegment(query: string): string {
  return query && `.query-${Buffer.from(query).toString("base64url")}/`;
}

/** A URL's path without such a segment, and the query that the segment held. */
export function takeQuerySegment(urlPath: string): [rest: string, query: string | undefined] {
  const found = urlPath.includes("/.query-") && QUERY_SEGMENT.exec(urlPath);
  return found ? [urlPath.replace(found[0], ""), Buffer.from(found[1], "base64url").toString()] : [urlPath, undefined];
}
