import { randomUUID } from "node:crypto";
import type { OutgoingHttpHeaders } from "node:http";
import { encodePath } from "@covey/library";
import type { ByteRange } from "@covey/media";
import type { Title } from "@covey/proto";
import type { MediaParts } from "../media-parts.ts";
import { VIA } from "../viewings.ts";
import { type BodyPart, sendReply } from "./body.ts";
import { failedPrecondition, rangeApplies } from "./conditions.ts";
import { type Exchange, sendText, writeHead } from "./exchange.ts";
import { parseRanges } from "./ranges.ts";

/** A request for no more than this much of a title's opening is a player finding out what it is. */
const PROBE_BYTES = 16 * 1024;

/** GET and HEAD of /media/PATH. */
export async function serveMedia(parts: MediaParts, exchange: Exchange, path: string): Promise<void> {
  const { request, response } = exchange;
  let isRouted = exchange.query.has(VIA);

  await parts.titles.withCurrent(path, async (title) => {
    if (response.headersSent) throw new Error(`${path} was replaced while it was being sent`);
    const validators = { etag: `"${title.version}"`, modifiedMs: title.modifiedMs };
    const headers = {
      ETag: validators.etag,
      ...(title.modifiedMs > 0 && { "Last-Modified": new Date(Math.min(title.modifiedMs, Date.now())).toUTCString() }),
      // The URL outlives the version, so a browser must ask before it uses what it kept.
      "Cache-Control": "no-cache",
      "Accept-Ranges": "bytes",
    };

    const precondition = failedPrecondition(request.headers, validators);
    if (precondition === 304) return void writeHead(response, 304, headers).end();
    if (precondition === 412) return sendText(response, 412, `${path} is not the version that the request names`);

    const { range } = request.headers;
    const ranges = range && rangeApplies(request.headers, validators) ? parseRanges(range, title.sizeBytes) : undefined;
    if (ranges?.length === 0) {
      const size = title.sizeBytes;
      return sendText(response, 416, `${path} has ${size} bytes`, { "Content-Range": `bytes */${size}` });
    }

    const isOpening = opensTitle(ranges, title);
    if (isOpening && !isRouted) {
      isRouted = true;
      const holder = request.method === "GET" ? parts.viewings.begin(title) : parts.viewings.betterHolder(title);
      const location = holder && `${holder.httpUrl}/media/${encodePath(path)}?${parts.viewings.redirectQuery}`;
      if (location) return sendText(response, 302, location, { Location: location });
    }

    const { status, body, headers: own } = shapeBody(title, ranges);
    const onStart = (): void => parts.metrics.startup("http", (performance.now() - exchange.beganMs) / 1000);
    await sendReply(parts, exchange, title, {
      status,
      body,
      headers: { ...headers, ...own },
      ...(isOpening && { onStart }),
    });
  });
}

/** Whether a request begins a viewing, as against a probe or a seek. */
function opensTitle(ranges: readonly ByteRange[] | undefined, { sizeBytes }: Title): boolean {
  return !ranges || (ranges[0].start === 0 && (ranges[0].end > PROBE_BYTES || ranges[0].end === sizeBytes));
}

function shapeBody(
  { sizeBytes, contentType }: Title,
  ranges: readonly ByteRange[] | undefined,
): { status: number; headers: OutgoingHttpHeaders; body: BodyPart[] } {
  const describe = ({ start, end }: ByteRange): string => `bytes ${start}-${end - 1}/${sizeBytes}`;
  if (!ranges) return { status: 200, headers: { "Content-Type": contentType }, body: [{ start: 0, end: sizeBytes }] };
  if (ranges.length === 1) {
    return {
      status: 206,
      headers: { "Content-Type": contentType, "Content-Range": describe(ranges[0]) },
      body: [...ranges],
    };
  }
  const boundary = randomUUID();
  const body = ranges.flatMap((range) => [
    Buffer.from(`\r\n--${boundary}\r\nContent-Type: ${contentType}\r\nContent-Range: ${describe(range)}\r\n\r\n`),
    range,
  ]);
  body.push(Buffer.from(`\r\n--${boundary}--\r\n`));
  return { status: 206, headers: { "Content-Type": `multipart/byteranges; boundary=${boundary}` }, body };
}
