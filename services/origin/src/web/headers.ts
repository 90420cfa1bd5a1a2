import { createHash } from "node:crypto";
import type { IncomingHttpHeaders } from "node:http";
import { Freshness } from "@covey/proto";
import CachePolicy from "http-cache-semantics";

/** Which bytes of a file a body holds, and the file's size where the server says. */
export interface Extent {
  start: number;
  end: number;
  total: number | undefined;
}

/** Some servers answer 200 with a Content-Range, which is believed over the status. Undefined if nothing is stated. */
export function extentOf(status: number, headers: IncomingHttpHeaders): Extent | undefined {
  const range = /^bytes[ =](\d+)-(\d+)\/(\d+|\*)$/i.exec(`${headers["content-range"]}`.trim());
  if (range) return { start: Number(range[1]), end: Number(range[2]) + 1, total: Number(range[3]) || undefined };
  const length = Number(headers["content-length"]);
  return status === 200 && Number.isSafeInteger(length) ? { start: 0, end: length, total: length } : undefined;
}

export interface Validators {
  etag: string | undefined;
  modified: string | undefined;
}

export function validatorsOf(headers: IncomingHttpHeaders): Validators {
  return { etag: headers.etag?.toString().replace(/^W\//, ""), modified: headers["last-modified"]?.toString() };
}

/** A validator that either side lacks says nothing. */
export function differ(a: Validators, b: Validators): boolean {
  return (["etag", "modified"] as const).some((name) => a[name] && b[name] && a[name] !== b[name]);
}

export function versionOf(...facts: (string | Buffer)[]): string {
  return facts
    .reduce((hash, fact) => hash.update(fact).update("\0"), createHash("sha256"))
    .digest("hex")
    .slice(0, 16);
}

/** How a shared cache may reuse a response (RFC 9111). `defaultMs` applies where the server does not say. */
export function freshnessOf(
  headers: IncomingHttpHeaders,
  defaultMs: number,
): { freshness: Freshness; freshMs: number } {
  const { age, date, expires } = headers;
  const control = `${headers["cache-control"] ?? ""}`.toLowerCase();
  const policy = new CachePolicy(
    { headers: {} },
    { status: 200, headers: { age, date, expires, "cache-control": control } },
    { cacheHeuristic: 0 },
  );
  if (!policy.storable()) return { freshness: Freshness.UNSTORED, freshMs: 0 };
  const isStated = expires !== undefined || /max-?age|no-cache/.test(control);
  return {
    freshness: /no-cache|-revalidate|s-maxage/.test(control) ? Freshness.STRICT : Freshness.EXPIRING,
    freshMs: isStated ? Math.max(0, Math.round(1000 * (policy.maxAge() - policy.age()))) : defaultMs,
  };
}
