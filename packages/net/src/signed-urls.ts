import { createHash, createHmac, timingSafeEqual } from "node:crypto";

/**
 * A signature goes at the front of a URL's path, as /signed/EXPIRY.SIGNATURE. Every relative URL then inherits it: HLS
 * segments, the files of a ready-made tree, and RTSP's tracks.
 */
const PREFIX = /^\/signed\/\d{1,12}\.[\w-]{43}(?=\/|$)/;

/** `title` is its path in the library, not percent-encoded. */
export function signedPrefix(key: string, title: string, expiresMs: number): string {
  const expiry = Math.ceil(expiresMs / 1000);
  return `/signed/${expiry}.${createHmac("sha256", key).update(`${expiry}\n${title}`).digest("base64url")}`;
}

/** The prefix is empty for a path that is not signed. */
export function splitSigned(urlPath: string): [prefix: string, rest: string] {
  const prefix = (urlPath.startsWith("/signed/") && PREFIX.exec(urlPath)?.[0]) || "";
  return [prefix, urlPath.slice(prefix.length)];
}

/** In Unix milliseconds. */
export function expiryOf(prefix: string): number {
  return 1000 * Number.parseInt(prefix.slice("/signed/".length), 10);
}

/** Undefined if a prefix opens one of these titles now. */
export function whyNotValid(
  prefix: string,
  keys: readonly string[],
  titles: readonly string[],
  nowMs: number,
): string | undefined {
  if (!prefix) return "this needs a signed URL";
  const expiresMs = expiryOf(prefix);
  const isSigned = keys.some((key) =>
    titles.some((title) => isSameSecret(prefix, signedPrefix(key, title, expiresMs))),
  );
  if (!isSigned) return "the signature is not for this title";
  return nowMs < expiresMs ? undefined : "the URL has expired";
}

/** In a time that says nothing of either. */
export function isSameSecret(one: string, other: string): boolean {
  const [a, b] = [one, other].map((text) => createHash("sha256").update(text).digest());
  return timingSafeEqual(a, b);
}
