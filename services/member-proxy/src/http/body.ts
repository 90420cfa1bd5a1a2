import type { OutgoingHttpHeaders } from "node:http";
import type { ByteRange } from "@covey/media";
import type { Title } from "@covey/proto";
import type { MediaParts } from "../media-parts.ts";
import { gather } from "../read/gather.ts";
import { BodyWriter } from "./body-writer.ts";
import { type Exchange, writeHead } from "./exchange.ts";

/** Ranges shorter than this, such as one track's share of an interleaved file, are cheaper copied than sent singly. */
const SCRAP_BYTES = 48 * 1024;
const BATCH_BYTES = 256 * 1024;
const MAX_BLOCKS_AHEAD = 8;

/** A body is made of ranges of a title and of bytes made for the occasion. */
export type BodyPart = ByteRange | Buffer;

interface Reply {
  status: number;
  headers: OutgoingHttpHeaders;
  body: readonly BodyPart[];
  protocol: "http" | "hls";
  isOpening?: boolean;
}

/** Sends a reply. Its head waits for the title's first bytes, so that a failure to get them can still be an error. */
export async function sendReply(parts: MediaParts, exchange: Exchange, title: Title, reply: Reply): Promise<void> {
  const { request, response, signal } = exchange;
  const { viewings, readPath, metrics } = parts;
  const ranges = reply.body.filter((part): part is ByteRange => !Buffer.isBuffer(part));
  const headers = {
    ...reply.headers,
    "Content-Length": lengthOf(reply.body),
    "Cache-Status": cacheStatus(parts, title, ranges),
  };
  if (request.method === "HEAD") return void writeHead(response, reply.status, headers).end();

  const writer = new BodyWriter(response, parts.system);
  const count = (bytes: number): void => viewings.sent(title, bytes);
  const onBlock = (block: number, bytes: number): void => viewings.reach(title, block, bytes);
  // One range reads ahead by itself; many short ones need telling what comes next.
  const blocks = ranges.length > 1 ? [...readPath.blocksOf(ranges).keys()].slice(0, MAX_BLOCKS_AHEAD) : [];
  const releases = [readPath.readAhead(title, blocks.slice(0, 1))];
  const unsent: Buffer[] = [];
  const catchUp = async (): Promise<void> => {
    if (!response.headersSent) {
      writeHead(response, reply.status, headers).flushHeaders();
      if (reply.isOpening) metrics.startup(reply.protocol, (performance.now() - exchange.beganMs) / 1000);
      releases.push(readPath.readAhead(title, blocks.slice(1)));
    }
    for (const bytes of unsent.splice(0)) await writer.write(bytes);
  };

  viewings.viewers[reply.protocol]++;
  try {
    for (const part of batchScraps(reply.body)) {
      if (Buffer.isBuffer(part)) {
        unsent.push(part);
        continue;
      }
      if (part.length > 1) for (const [block, bytes] of readPath.blocksOf(part)) onBlock(block, bytes);
      const pieces =
        part.length > 1
          ? [Buffer.concat(await gather(readPath, title, part, signal))]
          : readPath.read(title, part[0].start, part[0].end, {
              signal,
              onBlock,
              isPatient: () => response.headersSent,
            });
      for await (const piece of pieces) {
        await catchUp();
        await writer.write(piece, count);
      }
    }
    await catchUp();
    response.end();
  } finally {
    viewings.viewers[reply.protocol]--;
    for (const release of releases) release();
  }
}

export function lengthOf(body: readonly BodyPart[]): number {
  return body.reduce((sum, part) => sum + lengthOfPart(part), 0);
}

export function sliceBody(body: readonly BodyPart[], { start, end }: ByteRange): BodyPart[] {
  let at = 0;
  return body.flatMap((part): BodyPart[] => {
    const [from, to] = [Math.max(0, start - at), Math.min(lengthOfPart(part), end - at)];
    at += lengthOfPart(part);
    if (from >= to) return [];
    return [Buffer.isBuffer(part) ? part.subarray(from, to) : { start: part.start + from, end: part.start + to }];
  });
}

function lengthOfPart(part: BodyPart): number {
  return Buffer.isBuffer(part) ? part.length : part.end - part.start;
}

/** Puts neighbouring short ranges together, and every other range on its own. */
function batchScraps(body: readonly BodyPart[]): (Buffer | ByteRange[])[] {
  const batches: (Buffer | ByteRange[])[] = [];
  let room = 0;
  for (const part of body) {
    const last = batches.at(-1);
    const cost =
      Buffer.isBuffer(part) || lengthOfPart(part) >= SCRAP_BYTES ? Number.POSITIVE_INFINITY : lengthOfPart(part);
    if (Array.isArray(last) && cost <= room) {
      last.push(part as ByteRange);
    } else {
      batches.push(Buffer.isBuffer(part) ? part : [part]);
      room = BATCH_BYTES;
    }
    room -= cost;
  }
  return batches;
}

/** RFC 9211. */
function cacheStatus({ id, cache }: MediaParts, title: Title, ranges: readonly ByteRange[]): string {
  const found = new Set(ranges.map(({ start, end }) => cache.coverage(title, start, end)));
  if (!found.has("none") && !found.has("some")) return `covey-${id}; hit`;
  return `covey-${id}; fwd=${found.has("all") || found.has("some") ? "partial" : "miss"}`;
}
