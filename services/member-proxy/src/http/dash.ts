import { LibraryError } from "@covey/library";
import { dashManifest } from "@covey/media";
import { sendGenerated } from "./entity.ts";
import type { Exchange } from "./exchange.ts";
import { type HlsParts, serveHls } from "./hls.ts";
import { beginViewing } from "./hls-master.ts";
import { subtitleRenditions } from "./subtitles.ts";

const MANIFEST = "/index.mpd";
const MANIFEST_TYPE = "application/dash+xml";
const SEGMENT = /\/(init\.mp4|\d+\.m4s|0\.vtt)$/;

/** GET and HEAD of anything under /dash/. The segments are those of HLS, under the same names. */
export async function serveDash(parts: HlsParts, exchange: Exchange, address: string): Promise<void> {
  if (SEGMENT.test(address)) return serveHls(parts, exchange, address);
  if (!address.endsWith(MANIFEST)) throw new LibraryError("not-found", "a title's manifest is /dash/PATH/index.mpd");
  await beginViewing(parts, exchange, address.slice(0, -MANIFEST.length), (title, rungs) => {
    const ladder = rungs.map(({ tracks }) => tracks);
    const texts = subtitleRenditions(parts, exchange, title).map((track) => ({
      ...track,
      url: `${track.folder}/0.vtt`,
    }));
    return sendGenerated(parts, exchange, title, dashManifest(ladder, texts, rungs[0].leftOut), MANIFEST_TYPE, "hls");
  });
}
