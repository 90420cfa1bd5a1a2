import { watchedPathOf } from "@covey/library";
import type { Title } from "@covey/proto";
import { BlockSender } from "./block-sender.ts";
import { CopySender } from "./copy-sender.ts";
import type { Exchange } from "./exchange.ts";
import type { SegmentCopy } from "./hot-segments.ts";
import { type Content, cacheStatusOf, type ReplyParts, writeReplyHead } from "./reply-head.ts";

/** Smaller files that are not media, such as posters and subtitles, do not make a viewer. */
const VIEWED_BYTES = 1024 * 1024;

/** Sends a reply. A cache hit that fits the socket's buffer is over when this returns, with no promise made. */
export function sendReply(
  parts: ReplyParts,
  exchange: Exchange,
  title: Title,
  reply: Content,
): Promise<void> | undefined {
  if (exchange.request.method === "HEAD") {
    writeReplyHead(parts, exchange, title, reply);
    return void exchange.response.end();
  }
  const { audience, viewers } = parts.viewings;
  const isViewed = title.sizeBytes > VIEWED_BYTES || title.tree || /^(video|audio)\//.test(title.contentType);
  const viewer = isViewed && audience.note(exchange.address, watchedPathOf(title), reply.protocol, exchange.beganMs);
  const copy = copyOf(parts, title, reply);
  const sender = copy
    ? new CopySender(parts, exchange, title, reply, copy)
    : new BlockSender(parts, exchange, title, reply);
  if (sender.sendAtHand()) return undefined;
  const unfollow = viewer ? audience.follow(viewer, sender) : undefined;
  viewers[reply.protocol]++;
  return sender.sendRest().finally(() => {
    viewers[reply.protocol]--;
    unfollow?.();
  });
}

/** For a whole segment that is hot, and all of which is here. */
function copyOf(parts: ReplyParts, title: Title, { segment, status, body }: Content): SegmentCopy | undefined {
  if (!segment || !parts.system || status !== 200 || cacheStatusOf(parts, title, body) !== "hit") return undefined;
  return parts.hotSegments.borrow(title, body);
}
