import { addressOf, encodePath, failureOf, folderOf, isCostlyToIndex, isIndexed } from "@covey/library";
import type { Title } from "@covey/proto";
import { within } from "@covey/runtime";
import type { TitleView } from "@covey/site";
import { type Folders, isListed } from "../../catalogue/folders.ts";
import type { AccessControl } from "../../viewing/access-control.ts";
import type { Search } from "../../viewing/search.ts";
import { type Exchange, wayOf } from "../exchange.ts";
import { type Offer, offerOf } from "../hls-offer.ts";
import { type SubtitleParts, subtitleUrlOf } from "../subtitles.ts";
import { type CardParts, cardOf, cardsAt, isRtspOnly } from "./cards.ts";

/** A Matroska file is read through for its first index. Past this, the viewer is better off playing the file. */
const INDEX_PATIENCE_MS = 5000;
const [MAX_CHAPTERS, MAX_CHAPTER_CHARACTERS, MAX_ABSTRACT_CHARACTERS] = [500, 200, 4000];
const NEXT_TITLES = 6;

export interface TitleViewParts extends CardParts, SubtitleParts {
  folders: Folders;
  access: AccessControl;
  search: Pick<Search, "urls">;
}

/** All that the watch page needs. Its URLs are relative to the root of a member, or to a signed prefix. */
export async function titleView(parts: TitleViewParts, exchange: Exchange, title: Title): Promise<TitleView> {
  const { subtitles, ladders, availability, access } = parts;
  const { description, path } = title;
  const offer = await offerAtOnce(parts, title);
  const codecsOf = (kind: string) => [
    ...new Set(offer?.renditions.filter(({ track }) => track.kind === kind).map(({ codec }) => codec)),
  ];
  const encoded = encodePath(addressOf(path).file);
  const hasSizes = ladders.renditionsOf(title).length + ladders.siblingsOf(title).length > 0;
  const isStreamed = !title.tree && (isIndexed(title) || isRtspOnly(title));
  const treeUrl = /\.m3u8?$/i.test(addressOf(title.tree).file) ? `media/${encoded}` : undefined;
  return {
    ...cardOf(parts, title),
    isOriginUp: availability.isOriginUp,
    isOverQuota: availability.isOverQuota,
    isRestricted: access.isRestricted,
    abstract: description?.abstracts[0]?.slice(0, MAX_ABSTRACT_CHARACTERS),
    credits: [...(description?.creators ?? []), ...(description?.genres ?? [])]
      .slice(0, 8)
      .map((one) => one.slice(0, 80)),
    chapters: (description?.segments ?? [])
      .slice(0, MAX_CHAPTERS)
      .map(({ startSeconds, text }) => ({ startSeconds, text: text.slice(0, MAX_CHAPTER_CHARACTERS) }))
      .sort((a, b) => a.startSeconds - b.startSeconds),
    subtitles: subtitles
      .tracksAtHand(title)
      .filter((track) => subtitles.isSound(track))
      .map((track) => ({
        name: track.name,
        language: track.language,
        isForced: track.isForced,
        url: subtitleUrlOf(title, track, wayOf(exchange, title)).slice(1),
      })),
    file: title.tree || isRtspOnly(title) ? undefined : `media/${encoded}`,
    hls: offer || hasSizes ? `hls/${encoded}/index.m3u8` : treeUrl,
    rtsp: isStreamed ? `${(await parts.search.urls).rtspUrl}${exchange.signature}/${encoded}` : undefined,
    isTree: title.tree !== "",
    hasSizes,
    codecs: offer && { video: codecsOf("video"), audio: codecsOf("audio"), isWhole: offer.leftOut.length === 0 },
    members: availability.memberUrls(),
    next: access.isRestricted || !isListed(title) ? [] : cardsAt(parts, await nextInFolder(parts, path)),
  };
}

async function offerAtOnce(parts: TitleViewParts, title: Title): Promise<Offer | undefined> {
  if (!isIndexed(title) || isRtspOnly(title) || (isCostlyToIndex(title) && !parts.indexes.atHand(title)))
    return undefined;
  const offering = offerOf(parts, title).catch((error) => {
    if (!failureOf(error)) throw error;
    return undefined;
  });
  return within(INDEX_PATIENCE_MS, offering);
}

async function nextInFolder({ folders }: TitleViewParts, path: string): Promise<string[]> {
  const { films } = await folders.list(folderOf(path));
  const first = films.indexOf(path) + 1;
  return first > 0 ? films.slice(first, first + NEXT_TITLES) : [];
}
