import type { IncomingHttpHeaders } from "node:http";
import { Freshness } from "@covey/proto";
import CachePolicy from "http-cache-semantics";

/** How a shared cache may reuse a response (RFC 9111 and 5861). Times count from its arrival. */
export interface Reuse {
  freshness: Freshness;
  freshMs: number;
  /** Until then it is served while it is being checked. */
  whileCheckingMs: number;
  /** Until then it is served if it cannot be checked. */
  ifErrorMs: number;
}

/** `defaultMs` applies where the server does not say. */
export function reuseOf(headers: IncomingHttpHeaders, defaultMs: number): Reuse {
  const { age, date, expires } = headers;
  const directives = directivesOf(`${headers["cache-control"] ?? ""}`);
  const has = (...names: string[]): boolean => names.some((name) => directives.has(name));
  if (has("no-store", "private"))
    return { freshness: Freshness.UNSTORED, freshMs: 0, whileCheckingMs: 0, ifErrorMs: 0 };

  const msOf = (name: string): number =>
    1000 * Math.min(2 ** 31, Number(/^\d+$/.exec(directives.get(name) ?? "") ?? 0));
  const lifetime = ["s-maxage", "max-age"].find((name) => has(name));
  const control = lifetime && `max-age=${msOf(lifetime) / 1000}`;
  const policy = new CachePolicy(
    { headers: {} },
    { status: 200, headers: { age, date, expires, "cache-control": control } },
    { cacheHeuristic: 0 },
  );
  const statedMs = lifetime || expires !== undefined ? Math.round(1000 * (policy.maxAge() - policy.age())) : defaultMs;
  // Negative if another cache has already kept it for too long.
  const leftMs = has("no-cache") ? 0 : statedMs;
  const freshMs = Math.max(0, leftMs);
  if (has("no-cache", "must-revalidate", "proxy-revalidate", "s-maxage"))
    return { freshness: Freshness.STRICT, freshMs, whileCheckingMs: 0, ifErrorMs: 0 };
  const whileCheckingMs = leftMs + msOf("stale-while-revalidate");
  const ifErrorMs = has("stale-if-error")
    ? Math.max(whileCheckingMs, leftMs + msOf("stale-if-error"))
    : Number.POSITIVE_INFINITY;
  return { freshness: Freshness.EXPIRING, freshMs, whileCheckingMs, ifErrorMs };
}

/** The first of each name counts. */
function directivesOf(control: string): Map<string, string> {
  const directives = new Map<string, string>();
  for (const [, name, quoted, bare] of control.toLowerCase().matchAll(/([\w-]+)(?:=(?:"([^"]*)"?|([^\s,]*)))?/g)) {
    const value = quoted ?? bare ?? "";
    // With a list of header fields these two speak only of those, and Covey passes none on.
    const isAboutFields = value !== "" && (name === "no-cache" || name === "private");
    if (!isAboutFields && !directives.has(name)) directives.set(name, value);
  }
  return directives;
}
