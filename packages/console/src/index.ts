import { readFile } from "node:fs/promises";

export type * from "./api.ts";
export { duration, FETCH_REASONS, troubles } from "./wording.ts";

const FILES = new Map([
  ["/", ["index.html", "text/html; charset=utf-8"]],
  ["/console.js", ["console.js", "text/javascript; charset=utf-8"]],
  ["/console.css", ["console.css", "text/css; charset=utf-8"]],
]);
/** Only video may come from elsewhere: it is on the members. */
const POLICY =
  "default-src 'self'; img-src data:; media-src http: https:; frame-ancestors 'none'; base-uri 'none'; form-action 'self'";

/** A file of the console, which the build puts beside the command. */
export function consolePage(path: string): Promise<{ headers: Record<string, string>; body: Buffer }> | undefined {
  const [name, type] = FILES.get(path) ?? [];
  if (!name || !type) return undefined;
  return readFile(new URL(`./console/${name}`, import.meta.url)).then((body) => ({
    headers: {
      "Content-Type": type,
      "Cache-Control": "no-cache",
      "Content-Security-Policy": POLICY,
      "X-Content-Type-Options": "nosniff",
      "Referrer-Policy": "no-referrer",
    },
    body,
  }));
}
