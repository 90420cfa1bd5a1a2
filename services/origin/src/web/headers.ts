import { createHash } from "node:crypto";
import type { IncomingHttpHeaders } from "node:http";
import type { Settings } from "@covey/settings";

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

/** Without those that are not to be trusted. */
export function validatorsOf(
  headers: IncomingHttpHeaders,
  trusted: Settings<"origin">["upstreamValidator"] = "auto",
): Validators {
  const trusts = (name: string): true | undefined => trusted === "auto" || trusted === name || undefined;
  return {
    etag: trusts("etag") && headers.etag?.toString().replace(/^W\//, ""),
    modified: trusts("last-modified") && headers["last-modified"]?.toString(),
  };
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
