export interface RequestHead {
  method: string;
  url: string;
  /** By their names in lower case. */
  headers: Record<string, string>;
  /** The connection closes after the answer. */
  isLast: boolean;
}

const WHOLE_HEAD = /^(?:GET|HEAD) \/[!-~]* HTTP\/1\.1\r\n(?:[A-Za-z0-9-]+:[\t -~]*\r\n){1,100}\r\n$/;
/** These say that a body or another protocol follows, or have rules of their own. */
const NOT_PLAIN = new Set([
  "content-length",
  "transfer-encoding",
  "upgrade",
  "expect",
  "proxy-connection",
  "set-cookie",
]);

/**
 * Reads text that is exactly one plain request: GET or HEAD, in HTTP/1.1, with no body and no header given twice.
 * Anything else gives undefined and is left to Node's parser, so the two cannot disagree on where a request ends.
 */
export function parsePlainRequest(text: string): RequestHead | undefined {
  if (!WHOLE_HEAD.test(text)) return undefined;
  const method = text[0] === "G" ? "GET" : "HEAD";
  const urlEnd = text.indexOf(" ", method.length + 1);
  const headers: Record<string, string> = {};
  for (let at = urlEnd + " HTTP/1.1\r\n".length; at < text.length - 2; ) {
    const colon = text.indexOf(":", at);
    const end = text.indexOf("\r", colon);
    const name = text.slice(at, colon).toLowerCase();
    if (headers[name] !== undefined || NOT_PLAIN.has(name)) return undefined;
    headers[name] = text.slice(colon + 1, end).trim();
    at = end + 2;
  }
  const connection = headers.connection?.toLowerCase() ?? "keep-alive";
  if (!headers.host || (connection !== "keep-alive" && connection !== "close")) return undefined;
  return { method, url: text.slice(method.length + 1, urlEnd), headers, isLast: connection === "close" };
}
