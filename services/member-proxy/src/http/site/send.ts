import type { OutgoingHttpHeaders } from "node:http";
import { promisify } from "node:util";
import { gzip } from "node:zlib";
import { type Exchange, writeHead } from "../exchange.ts";

/** Less than this fits one packet as it is. */
const WORTH_COMPRESSING_BYTES = 1024;

/** Sends text, compressed if the browser takes that. */
export async function sendCompressed(
  { request, response }: Exchange,
  status: number,
  headers: OutgoingHttpHeaders,
  { body, gzipped }: { body: Buffer; gzipped?: Buffer },
): Promise<void> {
  const isCompressed =
    body.length > WORTH_COMPRESSING_BYTES &&
    /\bgzip\b(?!;\s*q=0(?!\.0*[1-9]))/.test(`${request.headers["accept-encoding"]}`);
  const sent = isCompressed ? (gzipped ?? (await promisify(gzip)(body))) : body;
  const encoding = isCompressed && { "Content-Encoding": "gzip" };
  writeHead(response, status, { ...headers, ...encoding, Vary: "Accept-Encoding", "Content-Length": sent.length }).end(
    sent,
  );
}

export function sendJson(exchange: Exchange, answer: object): Promise<void> {
  const headers = { "Content-Type": "application/json", "Cache-Control": "no-store" };
  return sendCompressed(exchange, 200, headers, { body: Buffer.from(`${JSON.stringify(answer)}\n`) });
}
