import { hasQuery } from "@covey/library";
import type { Title } from "@covey/proto";
import { VIA, type Viewings } from "../viewing/viewings.ts";
import { type Exchange, sendText } from "./exchange.ts";

/**
 * For a request that opens a title. The function that it returns counts the viewing, once however often it is
 * called, and is true if it has sent the player to another member.
 */
export function redirector({ viewings }: { viewings: Viewings }, exchange: Exchange): (title: Title) => boolean {
  const { request, response, signature, rawPath, query, titleQuery } = exchange;
  const begin = (title: Title, mustStay = false): ReturnType<Viewings["begin"]> => {
    const holder = viewings.begin(title, mustStay);
    exchange.viewed = title;
    return holder;
  };
  let isRouted = false;
  return (title) => {
    if (isRouted) return false;
    isRouted = true;
    if (query.has(VIA)) {
      if (query.get(VIA) === "" && request.method === "GET") begin(title, true);
      else viewings.checkRoom();
      return false;
    }
    const holder = request.method === "GET" ? begin(title) : viewings.betterHolder(title);
    const kept = hasQuery(title.path) ? titleQuery : "";
    const location = holder && viewings.locationOn(holder.httpUrl, signature, rawPath, kept);
    if (location) sendText(response, 302, location, { Location: location });
    return location !== undefined;
  };
}
