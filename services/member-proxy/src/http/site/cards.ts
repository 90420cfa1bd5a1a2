import { addressOf } from "@covey/library";
import { type Title, TitleKind } from "@covey/proto";
import type { Card } from "@covey/site";
import { isPlayable } from "../../catalogue/folders.ts";
import type { Titles } from "../../catalogue/titles.ts";
import type { Availability } from "../../viewing/availability.ts";
import type { Posters } from "../../viewing/posters.ts";
import { nameOf } from "../../viewing/search.ts";

const MAX_NAME_CHARACTERS = 200;
/** A ready-made tree's playlist is seldom named for its film, but its folder is. */
const TREE_FOLDER = /([^/]+)\/(?:index|master|main|playlist|manifest|stream)\.\w+$/i;

export interface CardParts {
  titles: Titles;
  availability: Availability;
  posters: Posters;
}

export function cardOf({ titles, availability, posters }: CardParts, title: Title): Card {
  const kind = kindOf(title);
  return {
    path: addressOf(title.path).file,
    name: shownName(title),
    kind,
    sizeBytes: titles.unitSize(title),
    durationSeconds: title.description?.durationSeconds || undefined,
    heldPercent: Math.floor(100 * availability.heldShare(title)),
    poster: posters.versionOf(title),
  };
}

export function cardsAt(parts: CardParts, paths: readonly string[]): Card[] {
  return paths.flatMap((path) => parts.titles.catalogue.get(path) ?? []).map((title) => cardOf(parts, title));
}

export function shownName(title: Title): string {
  const folder = title.tree && !title.description?.titles[0] && TREE_FOLDER.exec(title.path)?.[1];
  const name = isPlayable(title) ? folder || nameOf(title) : addressOf(title.path).file.replace(/^.*\//s, "");
  return name.slice(0, MAX_NAME_CHARACTERS);
}

export function isRtspOnly({ kind }: Title): boolean {
  return kind !== TitleKind.MP4 && kind !== TitleKind.FILE;
}

function kindOf(title: Title): Card["kind"] {
  if (!isPlayable(title)) return "file";
  return !title.tree && title.contentType.startsWith("audio/") ? "audio" : "video";
}
