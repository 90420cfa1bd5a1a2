import { isPlaylist, LibraryError } from "@covey/library";
import type { ByteRange } from "@covey/media";
import { type Title, TitleKind } from "@covey/proto";
import type { Titles } from "../catalogue/titles.ts";
import type { Admission } from "../viewing/admission.ts";
import { type Entity, selectRanges, sendRanges } from "./entity.ts";
import type { Exchange } from "./exchange.ts";
import { redirector } from "./redirect.ts";
import type { ReplyParts } from "./reply-head.ts";

/** A request for no more than this much of a title's opening is a player finding out what it is. */
const PROBE_BYTES = 16 * 1024;

export interface MediaParts extends ReplyParts {
  titles: Titles;
  admission: Admission;
}

/** GET and HEAD of /media/PATH. */
export function serveMedia(parts: MediaParts, exchange: Exchange, path: string): Promise<void> | undefined {
  const name = parts.admission.admit(exchange, path);
  return typeof name === "string"
    ? sendTitle(parts, exchange, name)
    : name.then((it) => sendTitle(parts, exchange, it));
}

function sendTitle(parts: MediaParts, exchange: Exchange, path: string): Promise<void> | undefined {
  const redirects = redirector(parts, exchange);
  return parts.titles.withCurrent(path, (title) => {
    if (exchange.response.headersSent) throw new Error(`${path} was replaced while it was being sent`);
    checkHttp(title);
    const entity: Entity = {
      body: [{ start: 0, end: title.sizeBytes }],
      contentType: title.contentType,
      protocol: "http",
      isOpening: false,
    };
    const ranges = selectRanges(parts, exchange, title, entity);
    if (ranges === "answered") return undefined;
    const isInTree = parts.admission.isSignedForPlaylist(exchange) && !isPlaylist(title.path);
    entity.isOpening = !isInTree && opensTitle(ranges, title);
    return entity.isOpening && redirects(title) ? undefined : sendRanges(parts, exchange, title, entity, ranges);
  });
}

/** Whether a request begins a viewing, as against a probe, a seek or a segment of a tree. */
function opensTitle(ranges: readonly ByteRange[] | undefined, { path, tree, sizeBytes }: Title): boolean {
  if (tree && tree !== path) return false;
  return !ranges || (ranges[0].start === 0 && (ranges[0].end > PROBE_BYTES || ranges[0].end === sizeBytes));
}

export function checkHttp({ path, kind }: Title): void {
  if (kind !== TitleKind.MP4 && kind !== TitleKind.FILE)
    throw new LibraryError("unplayable", `${path} plays over RTSP only`);
}
