import { createHash } from "node:crypto";
import { LibraryError } from "@covey/library";
import { dashManifest } from "@covey/media";
import { sendEntity } from "./entity.ts";
import type { Exchange } from "./exchange.ts";
import { type HlsParts, serveHls } from "./hls.ts";
import { beginViewing } from "./hls-master.ts";

const MANIFEST = "/index.mpd";
const MANIFEST_TYPE = "application/dash+xml";
const SEGMENT = /\/(init\.mp4|\d+\.m4s)$/;

/** GET and HEAD of anything under /dash/. The segments are those of HLS, under the same names. */
export async function serveDash(parts: HlsParts, exchange: Exchange, address: string): Promise<void> {
  if (SEGMENT.test(address)) return serveHls(parts, exchange, address);
  if (!address.endsWith(MANIFEST)) throw new LibraryError("not-found", "a title's manifest is /dash/PATH/index.mpd");
  await beginViewing(parts, exchange, address.slice(0, -MANIFEST.length), (title, rungs) => {
    const ladder = rungs.map(({ tracks }) => tracks);
    const manifest = Buffer.from(dashManifest(ladder, [], rungs[0].leftOut));
    const digest = createHash("sha256").update(manifest).digest("base64url").slice(0, 22);
    return sendEntity(parts, exchange, title, {
      body: [manifest],
      contentType: MANIFEST_TYPE,
      protocol: "hls",
      digest,
    });
  });
}
