import { createHash, randomUUID } from "node:crypto";
import { titleKey } from "@covey/library";
import type { ByteRange } from "@covey/media";
import { parseRanges } from "@covey/net";
import { Freshness, type Title } from "@covey/proto";
import { LRUCache } from "lru-cache";
import { type BodyPart, lengthOf, sliceBody } from "./body.ts";
import { failedPrecondition, rangeApplies, type Validators } from "./conditions.ts";
import { COMMON_HEADERS, type Exchange, sendText, writeHead } from "./exchange.ts";
import { sendReply } from "./reply.ts";
import type { Content, ReplyParts } from "./reply-head.ts";

/** What a URL stands for: a title, or something made from one version of it. */
export interface Entity {
  body: readonly BodyPart[];
  contentType: string;
  protocol: "http" | "hls";
  /** Its URL names the version. */
  isImmutable?: boolean;
  /** For one that can change while the title does not: a hash of its body, which is then its only validator. */
  digest?: string;
  /** A viewer's wait for it is the viewing's start-up time. */
  isOpening?: boolean;
  segment?: Content["segment"];
}

export function sendEntity(
  parts: ReplyParts,
  exchange: Exchange,
  title: Title,
  entity: Entity,
): Promise<void> | undefined {
  const ranges = selectRanges(parts, exchange, title, entity);
  return ranges === "answered" ? undefined : sendRanges(parts, exchange, title, entity, ranges);
}

/** Sends something small that can change while the title does not. */
export async function sendGenerated(
  parts: ReplyParts,
  exchange: Exchange,
  title: Title,
  content: string | Buffer,
  contentType: string,
  protocol: Entity["protocol"],
): Promise<void> {
  const digest = createHash("sha256").update(content).digest("base64url").slice(0, 22);
  const body = [typeof content === "string" ? Buffer.from(content) : content];
  return sendEntity(parts, exchange, title, { body, contentType, protocol, digest });
}

/** The ranges to send; undefined for the whole. It answers a failed condition or an impossible range itself. */
export function selectRanges(
  { id }: { id: string },
  { request, response }: Exchange,
  title: Title,
  entity: Entity,
): ByteRange[] | undefined | "answered" {
  const validators = describe(title, entity);
  const size = lengthOf(entity.body);
  const precondition = failedPrecondition(request.headers, validators);
  const { range } = request.headers;
  const ranges =
    range && request.method === "GET" && rangeApplies(request.headers, validators)
      ? parseRanges(range, size)
      : undefined;

  if (precondition === undefined && ranges?.length !== 0) return ranges;
  // The catalogue is all that these answers need.
  response.setHeader("Cache-Status", `covey-${id}; hit`);
  if (precondition === 304) writeHead(response, 304, validators.headers).end();
  else if (precondition === 412) sendText(response, 412, `${title.path} is not the version that the request names`);
  else sendText(response, 416, `there are ${size} bytes`, { "Content-Range": `bytes */${size}` });
  return "answered";
}

export function sendRanges(
  parts: ReplyParts,
  exchange: Exchange,
  title: Title,
  entity: Entity,
  ranges: readonly ByteRange[] | undefined,
): Promise<void> | undefined {
  const { body, headers } = shapeBody(entity, ranges);
  const { protocol, isOpening, segment } = entity;
  return sendReply(parts, exchange, title, {
    status: ranges ? 206 : 200,
    fixedHeaders: fixedHeadersOf(describe(title, entity), (ranges?.length ?? 1) > 1 ? undefined : entity.contentType),
    headers,
    body,
    protocol,
    isOpening,
    segment,
  });
}

interface About extends Validators {
  headers: Record<string, string>;
  /** By content type, of which a title has a few. */
  flat: Map<string | undefined, string[]>;
}

/** Each title's, for the URLs that outlive its version and for those that name it. */
const abouts = [new WeakMap<Title, About>(), new WeakMap<Title, About>()];

function describe(title: Title, { isImmutable = false, digest }: Entity): About {
  const known = !digest && abouts[Number(isImmutable)].get(title);
  if (known) return known;
  const { version, freshness, contentType } = title;
  const modifiedMs = digest ? 0 : modifiedMsOf(title);
  // Where the URL outlives the version, a browser must ask before it uses what it kept.
  const reuse = isImmutable ? "max-age=86400, immutable" : "no-cache";
  const headers = {
    ETag: `"${digest ?? version}"`,
    ...(modifiedMs > 0 && { "Last-Modified": new Date(modifiedMs).toUTCString() }),
    "Cache-Control": freshness === Freshness.UNSTORED ? "no-store" : reuse,
    "Accept-Ranges": "bytes",
    // A page in the library must not run as one of the member's own.
    ...(/html|xml|svg/.test(contentType) && { "Content-Security-Policy": "sandbox allow-scripts" }),
  };
  const about = { etag: headers.ETag, modifiedMs, headers, flat: new Map() };
  if (!digest) abouts[Number(isImmutable)].set(title, about);
  return about;
}

function fixedHeadersOf({ headers, flat }: About, contentType: string | undefined): string[] {
  let fixed = flat.get(contentType);
  if (!fixed) {
    fixed = Object.entries({ ...COMMON_HEADERS, ...headers }).flat();
    if (contentType !== undefined) fixed.push("Content-Type", contentType);
    flat.set(contentType, fixed);
  }
  return fixed;
}

/** By title key, since the catalogue may hold a new object for the same version. */
const standInDates = new LRUCache<string, number>({ max: 10_000 });

/** A date in the future may not be sent (RFC 9110, section 8.8.2.1). The first time of asking stands in for it. */
function modifiedMsOf(title: Title): number {
  const nowMs = Date.now();
  if (title.modifiedMs <= nowMs) return title.modifiedMs;
  const firstMs = standInDates.get(titleKey(title)) ?? nowMs;
  standInDates.set(titleKey(title), firstMs);
  return firstMs;
}

function shapeBody(
  { body, contentType }: Entity,
  ranges: readonly ByteRange[] | undefined,
): { headers: string[]; body: readonly BodyPart[] } {
  const nameOf = ({ start, end }: ByteRange): string => `bytes ${start}-${end - 1}/${lengthOf(body)}`;
  if (!ranges) return { headers: [], body };
  if (ranges.length === 1) return { headers: ["Content-Range", nameOf(ranges[0])], body: sliceBody(body, ranges[0]) };
  const boundary = randomUUID();
  const sections = ranges.flatMap((range) => [
    Buffer.from(`\r\n--${boundary}\r\nContent-Type: ${contentType}\r\nContent-Range: ${nameOf(range)}\r\n\r\n`),
    ...sliceBody(body, range),
  ]);
  return {
    headers: ["Content-Type", `multipart/byteranges; boundary=${boundary}`],
    body: [...sections, Buffer.from(`\r\n--${boundary}--\r\n`)],
  };
}
