import { createServer, type IncomingMessage, type RequestListener, type Server } from "node:http";
import { createServer as createSecureServer } from "node:https";
import { followCertificate, type Identity } from "./tls.ts";

export const WEB_LIMITS = {
  maxHeaderSize: 16 * 1024,
  headersTimeout: 10_000,
  requestTimeout: 30_000,
  keepAliveTimeout: 30_000,
  connectionsCheckingInterval: 2000,
};

/** An HTTP or HTTPS server that a slow or silent client cannot hold on to. */
export function createWebServer(tls: Identity | undefined, listener: RequestListener): Server {
  return tls
    ? followCertificate(createSecureServer({ ...WEB_LIMITS, ...tls }, listener), tls)
    : createServer(WEB_LIMITS, listener);
}

/** A request that is answered with an error status of our choosing. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly headers: Record<string, string> = {},
  ) {
    super(message);
  }
}

export async function readBody(request: IncomingMessage, maxBytes: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of request.iterator({ destroyOnReturn: false })) {
    bytes += chunk.length;
    if (bytes > maxBytes) throw new Refusal(413, `the body is over ${maxBytes} bytes`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** A query parameter; 0 if it is absent. */
export function wholeNumberIn(query: URLSearchParams, name: string): number {
  const text = query.get(name) || "0";
  if (!/^\d{1,9}$/.test(text)) throw new Refusal(400, `${name} must be a whole number`);
  return Number(text);
}
