import type { OutgoingHttpHeaders } from "node:http";
import type { ByteRange } from "@covey/media";
import type { Title } from "@covey/proto";
import type { MediaParts } from "../media-parts.ts";
import { BodyWriter } from "./body-writer.ts";
import { type Exchange, writeHead } from "./exchange.ts";

/** A body is made of ranges of a title and of bytes made for the occasion. */
export type BodyPart = ByteRange | Buffer;

interface Reply {
  status: number;
  headers: OutgoingHttpHeaders;
  body: readonly BodyPart[];
  /** Called as the head goes out. */
  onStart?(): void;
}

/** Sends a reply. Its head waits for the title's first bytes, so that a failure to get them can still be an error. */
export async function sendReply(parts: MediaParts, exchange: Exchange, title: Title, reply: Reply): Promise<void> {
  const { request, response, signal } = exchange;
  const { viewings, readPath } = parts;
  const headers = {
    ...reply.headers,
    "Content-Length": reply.body.reduce((sum, part) => sum + lengthOf(part), 0),
    "Cache-Status": cacheStatus(parts, title, reply.body),
  };
  if (request.method === "HEAD") return void writeHead(response, reply.status, headers).end();

  const writer = new BodyWriter(response, parts.system);
  const count = (bytes: number): void => viewings.sent(title, bytes);
  const unsent: Buffer[] = [];
  const catchUp = async (): Promise<void> => {
    if (!response.headersSent) {
      writeHead(response, reply.status, headers).flushHeaders();
      reply.onStart?.();
    }
    for (const bytes of unsent.splice(0)) await writer.write(bytes);
  };

  viewings.viewers.http++;
  try {
    for (const part of reply.body) {
      if (Buffer.isBuffer(part)) {
        unsent.push(part);
        continue;
      }
      for await (const piece of readPath.read(title, part.start, part.end, { signal })) {
        await catchUp();
        await writer.write(piece, count);
      }
    }
    await catchUp();
    response.end();
  } finally {
    viewings.viewers.http--;
  }
}

export function lengthOf(part: BodyPart): number {
  return Buffer.isBuffer(part) ? part.length : part.end - part.start;
}

/** RFC 9211. */
function cacheStatus({ id, cache }: MediaParts, title: Title, body: readonly BodyPart[]): string {
  const found = new Set(
    body.flatMap((part) => (Buffer.isBuffer(part) ? [] : cache.coverage(title, part.start, part.end))),
  );
  if (!found.has("none") && !found.has("some")) return `covey-${id}; hit`;
  return `covey-${id}; fwd=${found.has("all") || found.has("some") ? "partial" : "miss"}`;
}
