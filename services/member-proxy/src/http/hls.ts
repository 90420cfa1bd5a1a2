import { failureOf, LibraryError, titleKey } from "@covey/library";
import {
  delayed,
  initSegment,
  mediaPlaylist,
  type PageEntry,
  pagesOf,
  secondsOf,
  segmentFromPages,
} from "@covey/media";
import { Freshness, type Title } from "@covey/proto";
import { LRUCache } from "lru-cache";
import type { TitleIndex } from "../indexes/title-index.ts";
import type { BodyPart } from "./body.ts";
import { type Entity, sendEntity } from "./entity.ts";
import type { Exchange } from "./exchange.ts";
import { type MasterParts, serveMaster } from "./hls-master.ts";
import { type Offer, type Offered, offerAtHand, offerOf, PLAYLIST_TYPE } from "./hls-offer.ts";
import { SUBTITLE_FILE, serveSubtitleFile } from "./subtitles.ts";

const MASTER = "/index.m3u8";
/**
 * PATH/v-VERSION/TRACK/FILE. With the version in its URLs, a player cannot be given parts of two. In another title's
 * ladder, `late-MICROSECONDS/` before the track moves it onto that title's timeline.
 */
const TRACK_FILE =
  /^(.+)\/v-([\w-]+)(?:\/late-(\d{1,9}))?\/(\d{1,10})\/(index\.m3u8|init(?:-\d{1,5})?\.mp4|\d{1,9}\.m4s)$/s;

/** The index is read this many segments ahead, so that no segment but a seek's first waits for a page. */
const SEGMENTS_AHEAD = 6;

export type HlsParts = MasterParts;

type Version = Pick<Title, "path" | "version">;

interface TrackFile extends Version {
  trackId: number;
  lateSeconds: number;
  file: string;
  /** NaN for a playlist or an init segment. */
  segment: number;
  /** The sample entry that an init segment's name asks for. */
  entry: number;
  /** Its body's key, as of the title that it last stood for. */
  key: { title: string; body: string } | undefined;
}

/** A crowd asks for the same few files, and reading a URL would be a good part of a hit's cost. */
const trackFiles = new LRUCache<string, TrackFile>({
  maxSize: 2 * 1024 * 1024,
  sizeCalculation: (_, address) => 512 + 4 * address.length,
});

/** Playlists, and the headers and ranges of segments. */
const bodies = new LRUCache<string, BodyPart[]>({
  maxSize: 16 * 1024 * 1024,
  sizeCalculation: (body) => body.reduce((sum, part) => sum + (Buffer.isBuffer(part) ? 8192 + part.length : 64), 1),
});

/** GET and HEAD of anything under /hls/. */
export function serveHls(parts: HlsParts, exchange: Exchange, address: string): Promise<void> | undefined {
  const withVersion = (named: Version, use: (title: Title) => Promise<void> | undefined) =>
    andThen(parts.admission.admit(exchange, named.path), (name) => andThen(findVersion(parts, name, named), use));
  const subtitle = !address.endsWith(".m4s") && SUBTITLE_FILE.exec(address);
  if (subtitle) {
    const [, path, version, id, file] = subtitle;
    return withVersion({ path, version }, (title) => serveSubtitleFile(parts, exchange, title, { id, file }));
  }
  const wanted = trackFileAt(address);
  if (wanted) {
    return withVersion(wanted, (title) =>
      andThen(offerAtHand(parts, title) ?? offerOf(parts, title), (offer) =>
        serveTrackFile(parts, exchange, title, offer, wanted),
      ),
    );
  }
  if (!address.endsWith(MASTER)) throw new LibraryError("not-found", "a title's playlist is /hls/PATH/index.m3u8");
  return serveMaster(parts, exchange, address.slice(0, -MASTER.length));
}

function trackFileAt(address: string): TrackFile | undefined {
  const known = trackFiles.get(address);
  if (known) return known;
  const [, path, version, late = 0, trackId, file] = TRACK_FILE.exec(address) ?? [];
  if (!file) return undefined;
  const [segment, entry] = [Number.parseInt(file, 10), Number(/^init-(\d+)/.exec(file)?.[1] ?? 0)];
  const parsed = {
    path,
    version,
    trackId: Number(trackId),
    lateSeconds: Number(late) / 1e6,
    file,
    segment,
    entry,
    key: undefined,
  };
  trackFiles.set(address, parsed);
  return parsed;
}

/** As `await`, but it makes no promise for a value that is at hand, which keeps a cache hit cheap. */
function andThen<T>(value: T | Promise<T>, use: (value: T) => Promise<void> | undefined): Promise<void> | undefined {
  return value instanceof Promise ? value.then(use) : use(value);
}

function serveTrackFile(
  parts: HlsParts,
  exchange: Exchange,
  title: Title,
  offer: Offer,
  wanted: TrackFile,
): Promise<void> | undefined {
  const { index, renditions } = offer;
  const { trackId, lateSeconds, file, segment, entry } = wanted;
  const rendition = renditions.find(({ track }) => track.id === trackId);
  if (!rendition || segment >= rendition.starts.length - 1 || entry >= rendition.sampleEntries.length) {
    throw new LibraryError("not-found", `${title.path} has no ${file} in a track ${trackId}`);
  }
  if (wanted.key?.title !== titleKey(title))
    wanted.key = { title: titleKey(title), body: `${trackId} ${lateSeconds} ${file} ${titleKey(title)}` };
  const key = wanted.key.body;
  const make = async (): Promise<BodyPart[]> => {
    const body = await bodyOf(offer, delayed(rendition, lateSeconds), wanted);
    bodies.set(key, body);
    return body;
  };
  return andThen(bodies.get(key) ?? make(), (body) =>
    sendEntity(parts, exchange, title, {
      body,
      contentType: file.endsWith(".m3u8") ? PLAYLIST_TYPE : `${rendition.track.kind}/mp4`,
      protocol: "hls",
      isImmutable: title.freshness !== Freshness.STRICT,
      isOpening: segment === 0 && rendition === renditions[0],
      segment: Number.isNaN(segment) ? undefined : timingOf(index, rendition, segment),
    }),
  );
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

async function bodyOf(
  { index, renditions }: Offer,
  rendition: Offered,
  { file, segment, entry }: TrackFile,
): Promise<BodyPart[]> {
  if (file === "index.m3u8") return [Buffer.from(mediaPlaylist(rendition, renditions))];
  if (file.startsWith("init")) return [initSegment(rendition, entry)];
  const own = pagesFor(rendition, segment);
  const loading = index.pages(rendition.track, own);
  index.prefetch(rendition.track, pagesFor(rendition, segment, 1 + SEGMENTS_AHEAD).slice(own.length, own.length + 2));
  const { header, payload } = segmentFromPages(rendition, segment, await loading);
  return [header, ...payload];
}

function pagesFor({ track, starts }: Offered, segment: number, count = 1): PageEntry[] {
  return pagesOf(track, starts[segment], starts[segment + count] ?? track.sampleCount);
}

/** A viewer may finish a replaced version for as long as we hold it. */
function findVersion(parts: HlsParts, typed: string, named: Version): Title | Promise<Title> {
  const path = parts.titles.spellings.resolve(typed);
  const isStrict = parts.titles.catalogue.get(path)?.freshness === Freshness.STRICT;
  // The same object again has its key made already.
  const wanted = path === named.path ? named : { path, version: named.version };
  return (!isStrict && parts.cache.find(wanted)) || askForVersion(parts, wanted, isStrict);
}

async function askForVersion(
  { cache, titles }: HlsParts,
  { path, version }: Version,
  isStrict: boolean,
): Promise<Title> {
  try {
    if (isStrict) await titles.find(path);
    return cache.find({ path, version }) ?? (await titles.findVersion({ path, version }));
  } catch (error) {
    throw failureOf(error) === "replaced" ? new LibraryError("not-found", `${path} has been replaced`) : error;
  }
}
