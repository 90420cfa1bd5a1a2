import { addressOf, encodePath, failureOf, LibraryError } from "@covey/library";
import { leadSecondsOf, subtitlePlaylist, subtitleSegment, withSubtitles } from "@covey/media";
import type { Title } from "@covey/proto";
import { messageOf } from "@covey/runtime";
import type { Subtitles, SubtitleTrack } from "../viewing/subtitles.ts";
import { sendGenerated } from "./entity.ts";
import { type Exchange, wayOf } from "./exchange.ts";
import { type LadderParts, ladderOf } from "./hls-ladder.ts";
import { PLAYLIST_TYPE } from "./hls-offer.ts";
import { checkHttp, type MediaParts } from "./media.ts";

const WEBVTT_TYPE = "text/vtt; charset=utf-8";
const WHOLE_FILE = /^(.+)\/(?:index\.json|([^/]+)\.vtt)$/s;
/** PATH/v-VERSION/subtitles/ID/FILE, under /hls/. */
export const SUBTITLE_FILE = /^(.+)\/v-([\w-]+)\/subtitles\/([^/]+)\/(index\.m3u8|0\.vtt)$/s;

export interface SubtitleParts extends MediaParts, LadderParts {
  subtitles: Subtitles;
}

/** Where one of a title's tracks is, as a whole WebVTT file. */
export function subtitleUrlOf(title: Title, { id }: SubtitleTrack, way = ""): string {
  return `/subtitles/${encodePath(addressOf(title.path).file)}/${way}${encodePath(id)}.vtt`;
}

/** /subtitles/PATH/index.json lists a title's tracks, and /subtitles/PATH/ID.vtt is one of them, for a `<track>`. */
export async function serveSubtitles(parts: SubtitleParts, exchange: Exchange, address: string): Promise<void> {
  const { admission, titles, subtitles } = parts;
  const [, path, id] = WHOLE_FILE.exec(address) ?? [];
  if (!path) throw new LibraryError("not-found", "a title's subtitles are listed at /subtitles/PATH/index.json");
  await titles.withCurrent(await admission.admit(exchange, path), async (title) => {
    checkHttp(title);
    if (id) {
      const text = await subtitles.webVttOf(await findTrack(parts, title, id));
      return sendGenerated(parts, exchange, title, text, WEBVTT_TYPE, "http");
    }
    const tracks = (await subtitles.tracksOf(title)).filter((track) => subtitles.isSound(track));
    const listed = tracks.map((track) => {
      const { source: _, ...label } = track;
      return { ...label, url: exchange.signature + subtitleUrlOf(title, track, wayOf(exchange, title)) };
    });
    return sendGenerated(parts, exchange, title, `${JSON.stringify({ tracks: listed })}\n`, "application/json", "http");
  });
}

/** A top playlist with the title's subtitles in it. Nothing is fetched for this, so the film starts no later. */
export function offerSubtitles(parts: SubtitleParts, exchange: Exchange, title: Title, master: string): string {
  const tracks = subtitleRenditions(parts, exchange, title).map((track) => ({
    ...track,
    uri: `${track.folder}/index.m3u8`,
  }));
  return withSubtitles(master, tracks);
}

/** The tracks that can be offered at once, each with the folder of its files, seen from the top playlist. */
export function subtitleRenditions(
  { subtitles }: SubtitleParts,
  exchange: Exchange,
  title: Title,
): (SubtitleTrack & { folder: string })[] {
  return subtitles
    .tracksAtHand(title)
    .filter((track) => subtitles.isSound(track))
    .map((track) => ({
      ...track,
      folder: `${wayOf(exchange, title)}v-${title.version}/subtitles/${encodeURIComponent(track.id)}`,
    }));
}

/** A subtitle rendition's playlist, or its one segment. */
export async function serveSubtitleFile(
  parts: SubtitleParts,
  exchange: Exchange,
  title: Title,
  { id, file }: { id: string; file: string },
): Promise<void> {
  const track = await findTrack(parts, title, id);
  // The whole ladder is on the timeline of its first size, whose own tracks come after any added sound.
  const [{ tracks }] = await ladderOf(parts, title);
  if (file === "index.m3u8") {
    const playlist = subtitlePlaylist(Math.max(...tracks.map((rendition) => rendition.track.endSeconds)));
    return sendGenerated(parts, exchange, title, playlist, PLAYLIST_TYPE, "hls");
  }
  // Some players give up the film at a segment that fails.
  const whole = await parts.subtitles.webVttOf(track).catch((error) => {
    if (failureOf(error) !== "unplayable") throw error;
    return Buffer.from(`WEBVTT\n\nNOTE ${messageOf(error).replace(/[\p{Cc}<>]/gu, " ")}\n\n`);
  });
  const segment = subtitleSegment(whole, leadSecondsOf(tracks[tracks.length - 1]));
  return sendGenerated(parts, exchange, title, segment, WEBVTT_TYPE, "hls");
}

async function findTrack({ subtitles }: SubtitleParts, title: Title, id: string): Promise<SubtitleTrack> {
  const isWanted = (track: SubtitleTrack): boolean => track.id === id.normalize();
  const track = subtitles.tracksAtHand(title).find(isWanted) ?? (await subtitles.tracksOf(title)).find(isWanted);
  if (!track) throw new LibraryError("not-found", `${title.path} has no subtitles ${JSON.stringify(id)}`);
  return track;
}
