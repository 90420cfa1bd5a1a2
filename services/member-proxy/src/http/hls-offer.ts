import { LibraryError } from "@covey/library";
import { leftOutIn, leftOutOfHls, type Rendition, renditionsOf, type TrackOutline } from "@covey/media";
import type { Title } from "@covey/proto";
import type { Indexes } from "../indexes/indexes.ts";
import type { TitleIndex } from "../indexes/title-index.ts";
import { checkHttp } from "./media.ts";

export const PLAYLIST_TYPE = "application/vnd.apple.mpegurl";

export type Offered = Rendition<TrackOutline>;

/** The tracks of one title, as HLS offers them. */
export interface Offer {
  index: TitleIndex;
  renditions: Offered[];
  /** A sentence for each track that HLS cannot carry, and for any damage. */
  leftOut: string[];
}

const offers = new WeakMap<TitleIndex, Offer>();

export function offerAtHand({ indexes }: { indexes: Indexes }, title: Title): Offer | undefined {
  const index = indexes.atHand(title);
  return index && offers.get(index);
}

export async function offerOf({ indexes }: { indexes: Indexes }, title: Title): Promise<Offer> {
  checkHttp(title);
  const index = await indexes.open(title);
  let offer = offers.get(index);
  if (!offer) {
    const { header } = index;
    offer = { index, renditions: renditionsOf(header), leftOut: [...leftOutIn(header.tags), ...leftOutOfHls(header)] };
    if (offer.renditions.length === 0)
      throw new LibraryError("unplayable", `${title.path}: ${offer.leftOut.join(" ")}`);
    offers.set(index, offer);
  }
  return offer;
}
