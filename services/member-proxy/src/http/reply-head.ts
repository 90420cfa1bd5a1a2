import type { ByteRange } from "@covey/media";
import type { Title } from "@covey/proto";
import type { ReadPath } from "../read/read-path.ts";
import type { Cache } from "../store/cache.ts";
import type { MemberMetrics } from "../system/metrics.ts";
import type { SystemCalls } from "../system/system-calls.ts";
import type { Viewings } from "../viewing/viewings.ts";
import { type BodyPart, isRange, lengthOf, spanOfBody } from "./body.ts";
import { type Exchange, writeFixedHead } from "./exchange.ts";
import type { HotSegments } from "./hot-segments.ts";
import type { PlayerClocks, Segment } from "./player-clocks.ts";

export interface ReplyParts {
  id: string;
  cache: Pick<Cache, "coverage" | "find" | "has">;
  readPath: ReadPath;
  viewings: Viewings;
  clocks: PlayerClocks;
  hotSegments: HotSegments;
  system: SystemCalls | undefined;
  metrics: MemberMetrics;
}

export interface Content {
  status: number;
  /** Names and values in turn: first those that many replies share, as one array, and then its own, which need no checking. */
  fixedHeaders: readonly string[];
  headers: readonly string[];
  body: readonly BodyPart[];
  protocol: "http" | "hls";
  isOpening?: boolean;
  segment?: Segment & { next(): readonly ByteRange[] };
}

export function writeReplyHead(parts: ReplyParts, exchange: Exchange, title: Title, reply: Content): void {
  const { status, fixedHeaders, headers, body } = reply;
  const cacheStatus = `covey-${parts.id}; ${cacheStatusOf(parts, title, body)}`;
  const own = ["Content-Length", `${lengthOf(body)}`, "Cache-Status", cacheStatus];
  writeFixedHead(exchange.response, status, fixedHeaders, headers.length > 0 ? [...headers, ...own] : own);
}

/** Sends the head, unless it has gone, now that the body can follow. */
export function beginReply(parts: ReplyParts, exchange: Exchange, title: Title, reply: Content): void {
  if (exchange.response.headersSent) return;
  writeReplyHead(parts, exchange, title, reply);
  exchange.response.flushHeaders();
  if (reply.isOpening) parts.metrics.startup(reply.protocol, (performance.now() - exchange.beganMs) / 1000);
}

/** RFC 9211. */
export function cacheStatusOf(
  { cache }: ReplyParts,
  title: Title,
  body: readonly BodyPart[],
): "hit" | "fwd=partial" | "fwd=miss" {
  if (cache.coverage(title) === "all") return "hit";
  // One look settles most hits in a film that is partly here, and spares one for each of a segment's ranges.
  const span = spanOfBody(body);
  if (cache.coverage(title, span.start, span.end) === "all") return "hit";
  const coverages = body.filter(isRange).map(({ start, end }) => cache.coverage(title, start, end));
  if (coverages.every((coverage) => coverage === "all")) return "hit";
  return coverages.every((coverage) => coverage === "none") ? "fwd=miss" : "fwd=partial";
}
