import { encodePath } from "@covey/library";
import { Description } from "@covey/proto";
import { readBody, wholeNumberIn } from "@covey/runtime";
import { queryOf, readMpeg7, writeMpeg7 } from "@covey/search";
import type { MediaParts } from "../media-parts.ts";
import { nameOf } from "../search.ts";
import { type Exchange, writeHead } from "./exchange.ts";

const MAX_QUERY_BYTES = 256 * 1024;

/** /api/search: by words, or by an MPEG-7 document in a POST. */
export async function serveSearch(
  { search, gate }: MediaParts,
  { request, response, query, address }: Exchange,
): Promise<void> {
  gate.admitSearch(address);
  const asked =
    request.method === "POST" ? queryOf(readMpeg7(await readBody(request, MAX_QUERY_BYTES))) : (query.get("q") ?? "");
  const found = await search.find(asked, wholeNumberIn(query, "offset"), wholeNumberIn(query, "limit"));
  writeHead(response, 200, { "Content-Type": "application/json", "Cache-Control": "no-store" }).end(
    `${JSON.stringify(found)}\n`,
  );
}

/** /api/description/PATH. */
export async function serveDescription(
  { titles, gate }: MediaParts,
  { response, address, signature }: Exchange,
  path: string,
): Promise<void> {
  gate.admit(address, path, signature);
  const title = await titles.find(path);
  const description = Description.create(title.description);
  if (description.titles.length === 0) description.titles = [nameOf(title)];
  writeHead(response, 200, { "Content-Type": "application/xml", "Cache-Control": "no-cache" }).end(
    writeMpeg7(encodePath(path), description),
  );
}
