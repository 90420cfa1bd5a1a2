import type { Title } from "@covey/proto";
import type { Viewings } from "../viewing/viewings.ts";
import { VIA } from "../viewing/viewings.ts";
import { type Exchange, sendText } from "./exchange.ts";

/**
 * For a request that opens a title. The function that it returns counts the viewing, once however often it is
 * called, and is true if it has sent the player to another member.
 */
export function redirector(
  { viewings }: { viewings: Viewings },
  { request, response, signature, rawPath, query }: Exchange,
): (title: Title) => boolean {
  let isRouted = false;
  return (title) => {
    if (isRouted) return false;
    isRouted = true;
    if (query.has(VIA)) {
      viewings.checkRoom();
      return false;
    }
    const holder = request.method === "GET" ? viewings.begin(title) : viewings.betterHolder(title);
    const location = holder && viewings.locationOn(holder.httpUrl, signature, rawPath);
    if (location) sendText(response, 302, location, { Location: location });
    return location !== undefined;
  };
}
