import type { IncomingMessage, OutgoingHttpHeaders } from "node:http";
import type { Socket } from "node:net";
import { hasQuery, querySegment } from "@covey/library";
import type { Title } from "@covey/proto";

/** As much of Node's request as the routes use, so that `direct/` can stand in for it. */
export type HttpRequest = Pick<IncomingMessage, "method" | "url" | "httpVersion" | "headers" | "socket">;

/** The same for Node's response. */
export interface HttpResponse {
  readonly req: HttpRequest;
  /** Null while it waits behind the answers to earlier requests. */
  readonly socket: Socket | null;
  readonly statusCode: number;
  readonly headersSent: boolean;
  readonly writableLength: number;
  /** Its head waits for the first bytes of the body, to share a packet with them. */
  readonly joinsHeadToBody?: boolean;
  setHeader(name: string, value: string): unknown;
  /** `fixed` is an array that other responses have had, and is formatted only once. `own` is not checked. */
  writeFixedHead?(status: number, fixed: readonly string[], own: readonly string[]): void;
  /** An array has names and values in turn. */
  writeHead(status: number, headers: OutgoingHttpHeaders | string[]): this;
  flushHeaders(): void;
  write(bytes: Buffer | string, onWritten?: (error?: Error | null) => void): unknown;
  end(body?: Buffer | string): unknown;
  destroy(): unknown;
}

/** One request, and what is needed to answer it. */
export interface Exchange {
  request: HttpRequest;
  response: HttpResponse;
  /** The client's. */
  address: string;
  /** The URL's signed prefix, if it has one. It must not be logged. */
  signature: string;
  /** The rest of the URL's path as it was sent, still percent-encoded. */
  rawPath: string;
  query: URLSearchParams;
  /** The query as a web library gets it, from the URL's own or from a segment of its path. It must not be logged. */
  titleQuery: string;
  /** Aborts when the connection closes. */
  signal: AbortSignal;
  beganMs: number;
  /** For the access log: how much of the body has gone, and the title if this was counted as a viewing. */
  sentBytes: number;
  viewed: Title | undefined;
}

/** What goes between a title's URL and those of its parts, so that they keep its query. */
export function wayOf({ titleQuery }: Exchange, { path }: Title): string {
  return hasQuery(path) ? querySegment(titleQuery) : "";
}

/** On every answer, errors and redirects too: after a redirect to another member a browser sends `Origin: null`. */
export const COMMON_HEADERS = {
  "Access-Control-Allow-Origin": "*",
  "Access-Control-Expose-Headers": "Accept-Ranges, Cache-Status, Content-Range, ETag",
  "X-Content-Type-Options": "nosniff",
};

export function writeHead(response: HttpResponse, status: number, headers: OutgoingHttpHeaders): HttpResponse {
  return response.writeHead(status, { ...COMMON_HEADERS, ...headers });
}

export function writeFixedHead(response: HttpResponse, status: number, fixed: readonly string[], own: string[]): void {
  if (response.writeFixedHead) response.writeFixedHead(status, fixed, own);
  else response.writeHead(status, fixed.concat(own));
}

export function sendText(response: HttpResponse, status: number, text: string, headers?: OutgoingHttpHeaders): void {
  const body = Buffer.from(`${text}\n`);
  const own = {
    "Content-Type": "text/plain; charset=utf-8",
    "Content-Length": body.length,
    "Cache-Control": "no-store",
  };
  writeHead(response, status, { ...own, ...headers }).end(body);
}
