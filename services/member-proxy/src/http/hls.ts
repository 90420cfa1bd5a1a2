import { failureOf, LibraryError, titleKey } from "@covey/library";
import {
  initSegment,
  masterPlaylist,
  mediaPlaylist,
  type PageEntry,
  pagesOf,
  type Rendition,
  renditionsOf,
  secondsOf,
  segmentFromPages,
  type TrackOutline,
} from "@covey/media";
import { Freshness, type Title } from "@covey/proto";
import { LRUCache } from "lru-cache";
import type { Indexes } from "../indexes/indexes.ts";
import type { TitleIndex } from "../indexes/title-index.ts";
import type { BodyPart } from "./body.ts";
import { type Entity, sendEntity } from "./entity.ts";
import type { Exchange } from "./exchange.ts";
import type { MediaParts } from "./media.ts";
import { checkHttp } from "./media.ts";
import { redirector } from "./redirect.ts";

const MASTER = "/index.m3u8";
const PLAYLIST_TYPE = "application/vnd.apple.mpegurl";
/** PATH/v-VERSION/TRACK/FILE. With the version in its URLs, a player cannot be given parts of two. */
const TRACK_FILE = /^(.+)\/v-([\w-]+)\/(\d{1,10})\/(index\.m3u8|init\.mp4|\d{1,9}\.m4s)$/s;

/** The index is read this many segments ahead, so that no segment but a seek's first waits for a page. */
const SEGMENTS_AHEAD = 6;

type Offered = Rendition<TrackOutline>;

export interface HlsParts extends MediaParts {
  indexes: Indexes;
}

interface Offer {
  index: TitleIndex;
  renditions: Offered[];
  master: Buffer;
}

const offers = new WeakMap<TitleIndex, Offer>();
/** Playlists, and the headers and ranges of segments. */
const bodies = new LRUCache<string, BodyPart[]>({
  maxSize: 16 * 1024 * 1024,
  sizeCalculation: (body) => body.reduce((sum, part) => sum + (Buffer.isBuffer(part) ? 8192 + part.length : 64), 1),
});

/** GET and HEAD of anything under /hls/. */
export async function serveHls(parts: HlsParts, exchange: Exchange, address: string): Promise<void> {
  const [, path, version, trackId, file] = TRACK_FILE.exec(address) ?? [];
  if (file) parts.access.admit(exchange.address, path, exchange.signature);
  if (file) return serveTrackFile(parts, exchange, await findVersion(parts, path, version), Number(trackId), file);
  if (!address.endsWith(MASTER)) throw new LibraryError("not-found", "a title's playlist is /hls/PATH/index.m3u8");

  parts.access.admit(exchange.address, address.slice(0, -MASTER.length), exchange.signature);
  const redirects = redirector(parts, exchange);
  await parts.titles.withCurrent(address.slice(0, -MASTER.length), async (title) => {
    if (redirects(title)) return;
    const body = [(await offerOf(parts, title)).master];
    await sendEntity(parts, exchange, title, { body, contentType: PLAYLIST_TYPE, protocol: "hls" });
  });
}

async function serveTrackFile(
  parts: HlsParts,
  exchange: Exchange,
  title: Title,
  trackId: number,
  file: string,
): Promise<void> {
  const offer = await offerOf(parts, title);
  const { index, renditions } = offer;
  const rendition = renditions.find(({ track }) => track.id === trackId);
  const segment = Number.parseInt(file, 10);
  if (!rendition || segment >= rendition.starts.length - 1) {
    throw new LibraryError("not-found", `${title.path} has no ${file} in a track ${trackId}`);
  }
  const key = `${trackId} ${file} ${titleKey(title)}`;
  const body = bodies.get(key) ?? (await bodyOf(offer, rendition, file));
  bodies.set(key, body);
  await sendEntity(parts, exchange, title, {
    body,
    contentType: file.endsWith(".m3u8") ? PLAYLIST_TYPE : `${rendition.track.kind}/mp4`,
    protocol: "hls",
    isImmutable: title.freshness !== Freshness.STRICT,
    isOpening: segment === 0 && rendition === renditions[0],
    segment: Number.isNaN(segment) ? undefined : timingOf(index, rendition, segment),
  });
}

function timingOf(index: TitleIndex, rendition: Offered, segment: number): Entity["segment"] {
  const { track, starts, startTicks } = rendition;
  return {
    track: `${track.id}`,
    startSeconds: secondsOf(track, startTicks[segment]),
    endSeconds: secondsOf(track, startTicks[segment + 1]),
    next() {
      if (segment + 2 >= starts.length) return [];
      const pages = pagesFor(rendition, segment + 1).map((entry) => index.atHand(entry));
      return pages.every((page) => page !== undefined) ? segmentFromPages(rendition, segment + 1, pages).ranges : [];
    },
  };
}

async function bodyOf({ index, renditions }: Offer, rendition: Offered, file: string): Promise<BodyPart[]> {
  if (file === "index.m3u8") return [Buffer.from(mediaPlaylist(rendition, renditions))];
  if (file === "init.mp4") return [initSegment(rendition)];
  const segment = Number.parseInt(file, 10);
  const own = pagesFor(rendition, segment);
  const loading = index.pages(rendition.track, own);
  index.prefetch(rendition.track, pagesFor(rendition, segment, 1 + SEGMENTS_AHEAD).slice(own.length, own.length + 2));
  const { header, ranges } = segmentFromPages(rendition, segment, await loading);
  return [header, ...ranges];
}

function pagesFor({ track, starts }: Offered, segment: number, count = 1): PageEntry[] {
  return pagesOf(track, starts[segment], starts[segment + count] ?? track.sampleCount);
}

/** A viewer may finish a replaced version for as long as we hold it. */
async function findVersion({ cache, titles }: HlsParts, path: string, version: string): Promise<Title> {
  try {
    if (titles.catalogue.get(path)?.freshness === Freshness.STRICT) await titles.find(path);
    return cache.find({ path, version }) ?? (await titles.findVersion({ path, version }));
  } catch (error) {
    throw failureOf(error) === "replaced" ? new LibraryError("not-found", `${path} has been replaced`) : error;
  }
}

async function offerOf({ indexes }: HlsParts, title: Title): Promise<Offer> {
  checkHttp(title);
  const index = await indexes.open(title);
  let offer = offers.get(index);
  if (!offer) {
    const renditions = renditionsOf(index.header);
    offer = { index, renditions, master: Buffer.from(masterPlaylist(renditions, `v-${title.version}`)) };
    offers.set(index, offer);
  }
  return offer;
}
