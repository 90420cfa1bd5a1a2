import { once } from "node:events";
import { hasQuery } from "@covey/library";
import { TuneResponse } from "@covey/proto";
import type { Titles } from "../catalogue/titles.ts";
import type { Indexes } from "../indexes/indexes.ts";
import type { Sources } from "../sources/sources.ts";
import type { Admission } from "../viewing/admission.ts";
import type { LanMulticast } from "../viewing/lan-multicast.ts";
import { VIA, type Viewings } from "../viewing/viewings.ts";
import { type Exchange, sendText, writeHead } from "./exchange.ts";
import { checkHttp } from "./media.ts";

export interface ReceiveParts {
  titles: Titles;
  indexes: Indexes;
  sources: Sources;
  viewings: Viewings;
  admission: Admission;
  lan: LanMulticast;
}

/**
 * /receive/PATH, for `covey receive`: the title's index; or with `?tune=VERSION`, one line that is a TuneResponse in
 * base64, whose channels are sent for as long as the connection stays open.
 */
export async function serveReceive(parts: ReceiveParts, exchange: Exchange, file: string): Promise<void> {
  const { titles, indexes, sources, viewings, lan } = parts;
  const { response, query, rawPath, signal } = exchange;
  const path = await parts.admission.admit(exchange, file);
  const version = query.get("tune");
  const title = await (version ? titles.findVersion({ path, version }) : titles.find(path));
  checkHttp(title);
  if (version) {
    viewings.checkRoom();
    const answer = await lan.admit(title, query.has("two-channels"), signal);
    viewings.count(title);
    exchange.viewed = title;
    writeHead(response, 200, { "Content-Type": "text/plain", "Cache-Control": "no-store", Connection: "close" });
    response.write(`${Buffer.from(TuneResponse.encode(answer).finish()).toString("base64")}\n`);
    if (!signal.aborted) await once(signal, "abort");
    return;
  }
  // Receivers share streams only if they all come to one member.
  const home = query.has(VIA) ? undefined : sources.homeOf(title);
  const kept = hasQuery(path) ? exchange.titleQuery : "";
  const location =
    home && (!kept || home.knowsQueries) && viewings.locationOn(home.httpUrl, exchange.signature, rawPath, kept);
  if (location) return sendText(response, 302, location, { Location: location });
  const index = await indexes.answer(title, {});
  const about = { "Covey-Version": title.version, "Covey-Size": title.sizeBytes, "Covey-Type": title.contentType };
  writeHead(response, 200, { "Content-Type": "application/octet-stream", "Cache-Control": "no-store", ...about }).end(
    index,
  );
}
