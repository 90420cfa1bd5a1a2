import { randomUUID } from "node:crypto";
import type { OutgoingHttpHeaders } from "node:http";
import type { ByteRange } from "@covey/media";
import { Freshness, type Title } from "@covey/proto";
import { parseRanges } from "@covey/runtime";
import type { MediaParts } from "../media-parts.ts";
import { type BodyPart, lengthOf, sendReply, sliceBody } from "./body.ts";
import { failedPrecondition, rangeApplies } from "./conditions.ts";
import { type Exchange, sendText, writeHead } from "./exchange.ts";

/** What a URL stands for: a title, or something made from one version of it. */
export interface Entity {
  body: readonly BodyPart[];
  contentType: string;
  protocol: "http" | "hls";
  /** Its URL names the version. */
  isImmutable?: boolean;
  /** A viewer's wait for it is the viewing's start-up time. */
  isOpening?: boolean;
}

export async function sendEntity(parts: MediaParts, exchange: Exchange, title: Title, entity: Entity): Promise<void> {
  const ranges = selectRanges(exchange, title, entity);
  if (ranges !== "answered") await sendRanges(parts, exchange, title, entity, ranges);
}

/** The ranges to send; undefined for the whole. It answers a failed condition or an impossible range itself. */
export function selectRanges(
  { request, response }: Exchange,
  title: Title,
  entity: Entity,
): ByteRange[] | undefined | "answered" {
  const validators = { etag: etagOf(title), modifiedMs: title.modifiedMs };
  const size = lengthOf(entity.body);
  const precondition = failedPrecondition(request.headers, validators);
  const { range } = request.headers;
  const ranges =
    range && request.method === "GET" && rangeApplies(request.headers, validators)
      ? parseRanges(range, size)
      : undefined;

  if (precondition === 304) writeHead(response, 304, cacheHeaders(title, entity)).end();
  else if (precondition === 412) sendText(response, 412, `${title.path} is not the version that the request names`);
  else if (ranges?.length === 0)
    sendText(response, 416, `there are ${size} bytes`, { "Content-Range": `bytes */${size}` });
  else return ranges;
  return "answered";
}

export function sendRanges(
  parts: MediaParts,
  exchange: Exchange,
  title: Title,
  entity: Entity,
  ranges: readonly ByteRange[] | undefined,
): Promise<void> {
  const { body, headers } = shapeBody(entity, ranges);
  const { protocol, isOpening } = entity;
  return sendReply(parts, exchange, title, {
    status: ranges ? 206 : 200,
    headers: { ...cacheHeaders(title, entity), ...headers },
    body,
    protocol,
    isOpening,
  });
}

function etagOf({ version }: Title): string {
  return `"${version}"`;
}

function cacheHeaders(title: Title, { isImmutable, contentType }: Entity): OutgoingHttpHeaders {
  // Where the URL outlives the version, a browser must ask before it uses what it kept.
  const reuse = isImmutable ? "max-age=86400, immutable" : "no-cache";
  return {
    ETag: etagOf(title),
    ...(title.modifiedMs > 0 && { "Last-Modified": new Date(Math.min(title.modifiedMs, Date.now())).toUTCString() }),
    "Cache-Control": title.freshness === Freshness.UNSTORED ? "no-store" : reuse,
    "Accept-Ranges": "bytes",
    // A page in the library must not run as one of the member's own.
    ...(/html|xml|svg/.test(contentType) && { "Content-Security-Policy": "sandbox allow-scripts" }),
  };
}

function shapeBody(
  { body, contentType }: Entity,
  ranges: readonly ByteRange[] | undefined,
): { headers: OutgoingHttpHeaders; body: readonly BodyPart[] } {
  const describe = ({ start, end }: ByteRange): string => `bytes ${start}-${end - 1}/${lengthOf(body)}`;
  if (!ranges) return { headers: { "Content-Type": contentType }, body };
  if (ranges.length === 1) {
    return {
      headers: { "Content-Type": contentType, "Content-Range": describe(ranges[0]) },
      body: sliceBody(body, ranges[0]),
    };
  }
  const boundary = randomUUID();
  const sections = ranges.flatMap((range) => [
    Buffer.from(`\r\n--${boundary}\r\nContent-Type: ${contentType}\r\nContent-Range: ${describe(range)}\r\n\r\n`),
    ...sliceBody(body, range),
  ]);
  return {
    headers: { "Content-Type": `multipart/byteranges; boundary=${boundary}` },
    body: [...sections, Buffer.from(`\r\n--${boundary}--\r\n`)],
  };
}
