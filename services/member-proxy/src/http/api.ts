import { IncomingMessage } from "node:http";
import { encodePath } from "@covey/library";
import { readBody, wholeNumberIn } from "@covey/net";
import { Description } from "@covey/proto";
import { queryOf, readMpeg7, writeMpeg7 } from "@covey/search";
import type { Titles } from "../catalogue/titles.ts";
import type { AccessControl } from "../viewing/access-control.ts";
import type { Admission } from "../viewing/admission.ts";
import { nameOf, type Search } from "../viewing/search.ts";
import { type Exchange, writeHead } from "./exchange.ts";

const MAX_QUERY_BYTES = 256 * 1024;

export interface ApiParts {
  titles: Titles;
  search: Search;
  access: AccessControl;
  admission: Admission;
}

/** /api/search: by words, or by an MPEG-7 document in a POST. */
export async function serveSearch(
  { search, access }: ApiParts,
  { request, response, query, address }: Exchange,
): Promise<void> {
  access.admitSearch(address);
  const asked =
    request instanceof IncomingMessage && request.method === "POST"
      ? queryOf(readMpeg7(await readBody(request, MAX_QUERY_BYTES)))
      : (query.get("q") ?? "");
  const found = await search.find(asked, wholeNumberIn(query, "offset"), wholeNumberIn(query, "limit"));
  writeHead(response, 200, { "Content-Type": "application/json", "Cache-Control": "no-store" }).end(
    `${JSON.stringify(found)}\n`,
  );
}

/** /api/description/PATH. */
export async function serveDescription(
  { titles, admission }: ApiParts,
  exchange: Exchange,
  path: string,
): Promise<void> {
  const title = await titles.find(await admission.admit(exchange, path));
  const description = Description.create(title.description);
  if (description.titles.length === 0) description.titles = [nameOf(title)];
  writeHead(exchange.response, 200, { "Content-Type": "application/xml", "Cache-Control": "no-cache" }).end(
    writeMpeg7(encodePath(path), description),
  );
}
