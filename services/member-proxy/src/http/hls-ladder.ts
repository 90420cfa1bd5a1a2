import { posix } from "node:path";
import { encodePath, isIndexed } from "@covey/library";
import { delayed, keyFramesAgree, type Located, leadSecondsOf } from "@covey/media";
import type { Title } from "@covey/proto";
import { within } from "@covey/runtime";
import type { Ladders } from "../catalogue/ladders.ts";
import type { Titles } from "../catalogue/titles.ts";
import type { Indexes } from "../indexes/indexes.ts";
import type { AccessControl } from "../viewing/access-control.ts";
import { type Offer, type Offered, offerOf } from "./hls-offer.ts";

/** Once one size of a film can be offered, the others' indexes are waited for this long. */
const PATIENCE_MS = 2000;

export interface LadderParts {
  titles: Titles;
  ladders: Ladders;
  indexes: Indexes;
  access: AccessControl;
}

/** One size of a film. */
export interface Rung {
  title: Title;
  tracks: Located[];
  leftOut: string[];
  /** What playing it takes from the uplink. */
  bytesPerSecond: number;
}

/** Every size of a film that can be played now. The title itself comes first, if it can. */
export async function ladderOf(parts: LadderParts, title: Title): Promise<Rung[]> {
  const { ladders, access } = parts;
  // A signature is for one file, and would not open its siblings.
  const related = [...ladders.renditionsOf(title), ...(access.isRestricted ? [] : ladders.siblingsOf(title))];
  // Asking about a file that has no index tells the origin that a rendition of it is wanted.
  if (related.length === 0 && !isIndexed(title)) parts.titles.refresh(title.path).catch(() => {});
  const [own, ...others] = await openAll(parts, title, related);
  const made = others.flatMap((offer) => (offer?.index.title.madeFrom ? offer : []));
  const siblings = others.flatMap((offer) => (own && offer && !made.includes(offer) && agree(own, offer) ? offer : []));
  const sound = made.find((offer) => !pictureOf(offer));
  const smaller = made.filter(pictureOf);
  // A file whose picture HLS cannot carry would be a variant of sound alone.
  const sizes = [...(own && (pictureOf(own) || smaller.length === 0) ? [own] : []), ...smaller, ...siblings];
  if (sizes.length === 0 && sound) sizes.push(sound);

  const leadSeconds = leadSecondsOf(sizes[0].renditions[0]);
  const rungOf = (offer: Offer): Rung => locate(offer, title, leadSeconds);
  return sizes.map((offer) => (offer === own && sound ? withSound(rungOf(own), rungOf(sound)) : rungOf(offer)));
}

/** Undefined for each that cannot be had. If neither the title nor any rendition can, it fails as the title did. */
async function openAll(parts: LadderParts, title: Title, related: Title[]): Promise<(Offer | undefined)[]> {
  const own = offerOf(parts, title);
  if (related.length === 0) return [await own];
  const others = related.map((other) => offerOf(parts, other));
  const settled = [own, ...others].map((opening) => opening.catch(() => undefined));
  await Promise.any([own, ...others.filter((_, i) => related[i].madeFrom)]).catch(() => own);
  return Promise.all(settled.map((opening) => within(PATIENCE_MS, opening)));
}

function pictureOf({ renditions }: Offer): Offered | undefined {
  return renditions.find(({ track }) => track.kind === "video");
}

function agree(one: Offer, other: Offer): boolean {
  const [a, b] = [one, other].map(pictureOf);
  return a !== undefined && b !== undefined && keyFramesAgree(a, b);
}

/** A title's tracks, with URLs from the top playlist of `named` that put them on that playlist's timeline. */
function locate({ index: { title, header }, renditions, leftOut }: Offer, named: Title, leadSeconds: number): Rung {
  const way = encodePath(posix.relative(`/${named.path}`, `/${title.path}`));
  const late = Math.round(1e6 * (leadSeconds - leadSecondsOf(renditions[0])));
  const folder = [way, `v-${title.version}`, late >= 1000 && `late-${late}`].filter(Boolean).join("/");
  return {
    title,
    leftOut,
    tracks: renditions.map((rendition) => ({ ...delayed(rendition, late >= 1000 ? late / 1e6 : 0), folder })),
    bytesPerSecond: title.sizeBytes / Math.max(0.1, header.durationSeconds),
  };
}

/** The AAC comes first, for players that take the first variant. It has every language, so the file's own AAC goes. */
function withSound(original: Rung, sound: Rung): Rung {
  const isReplaced = ({ codec }: Located): boolean => sound.tracks.some((track) => track.codec === codec);
  return {
    title: original.title,
    leftOut: [],
    tracks: [...sound.tracks, ...original.tracks.filter((track) => !isReplaced(track))],
    bytesPerSecond: original.bytesPerSecond + sound.bytesPerSecond,
  };
}
