import type { IncomingHttpHeaders } from "node:http";

export interface Validators {
  etag: string;
  /** 0 when unknown. */
  modifiedMs: number;
}

/** The status that a request's preconditions call for, in the order of RFC 9110, section 13.2.2. */
export function failedPrecondition(headers: IncomingHttpHeaders, validators: Validators): 304 | 412 | undefined {
  const ifMatch = headers["if-match"];
  const ifNoneMatch = headers["if-none-match"];
  if (ifMatch ? !lists(ifMatch, [validators.etag]) : secondsAfter(headers["if-unmodified-since"], validators) > 0) {
    return 412;
  }
  const isUnchanged = ifNoneMatch
    ? lists(ifNoneMatch, [validators.etag, `W/${validators.etag}`])
    : secondsAfter(headers["if-modified-since"], validators) <= 0;
  return isUnchanged ? 304 : undefined;
}

/** Whether a Range header is to be honoured, given the request's If-Range. */
export function rangeApplies(headers: IncomingHttpHeaders, validators: Validators): boolean {
  const ifRange = headers["if-range"]?.toString();
  if (ifRange === undefined) return true;
  return ifRange.endsWith('"') ? ifRange === validators.etag : secondsAfter(ifRange, validators) === 0;
}

function lists(header: string, tags: readonly string[]): boolean {
  return header.trim() === "*" || (header.match(/(W\/)?"[^"]*"/g) ?? []).some((tag) => tags.includes(tag));
}

/** How long after a date the file changed. NaN, which fails every comparison, when either is unknown. */
function secondsAfter(date: string | undefined, { modifiedMs }: Validators): number {
  if (!date || !modifiedMs || !/^[a-z]{3}.*\d\d:\d\d:\d\d/i.test(date)) return Number.NaN;
  // The oldest of HTTP's three date forms names no zone, and means GMT.
  return Math.floor(modifiedMs / 1000) - Date.parse(date.endsWith("GMT") ? date : `${date} GMT`) / 1000;
}
