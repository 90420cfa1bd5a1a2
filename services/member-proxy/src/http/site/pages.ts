import { Refusal } from "@covey/net";
import { siteAsset, sitePage } from "@covey/site";
import { type Exchange, writeHead } from "../exchange.ts";
import { sendCompressed } from "./send.ts";

/**
 * The way up from a request's URL to the member's root, and from there down into any signed prefix. Pages name
 * everything by these, so they work under whatever path a proxy gives them.
 */
export function rootOf({ request, signature }: Exchange): { plain: string; signed: string } {
  const [path] = (request.url ?? "/").replace(/^https?:\/\/[^/?]*/i, "").split("?");
  const plain = "../".repeat(Math.max(0, path.split("/").length - 2)) || "./";
  return { plain, signed: signature ? `${plain}${signature.slice(1)}/` : plain };
}

/** Every page is the same shell, which names no title. It asks the API for what to show. */
export function servePage(exchange: Exchange, status: number, isEmbed = false): Promise<void> {
  const { headers, html } = sitePage(rootOf(exchange), isEmbed);
  return sendCompressed(exchange, status, headers, { body: Buffer.from(html) });
}

export async function serveAsset(exchange: Exchange, name: string): Promise<void> {
  const asset = await siteAsset(name);
  if (!asset) throw new Refusal(404, "the pages have no such file");
  if (exchange.request.headers["if-none-match"]?.includes(asset.headers.ETag))
    writeHead(exchange.response, 304, asset.headers).end();
  else await sendCompressed(exchange, 200, asset.headers, asset);
}
