import { masterPlaylist, playsAnywhere } from "@covey/media";
import type { Title } from "@covey/proto";
import type { Steering } from "../viewing/steering.ts";
import { sendGenerated } from "./entity.ts";
import { type Exchange, wayOf } from "./exchange.ts";
import { ladderOf, type Rung } from "./hls-ladder.ts";
import { PLAYLIST_TYPE } from "./hls-offer.ts";
import { redirector } from "./redirect.ts";
import { offerSubtitles, type SubtitleParts } from "./subtitles.ts";

export interface MasterParts extends SubtitleParts {
  steering: Steering;
}

export function serveMaster(parts: MasterParts, exchange: Exchange, path: string): Promise<void> {
  return beginViewing(parts, exchange, path, async (title, rungs) => {
    const notes = rungs[0].leftOut.map((note) => `# ${note}\n`).join("");
    const playlist = offerSubtitles(parts, exchange, title, masterPlaylist(rungs.map(({ tracks }) => tracks))) + notes;
    return sendGenerated(parts, exchange, title, playlist, PLAYLIST_TYPE, "hls");
  });
}

/** For a top playlist or a manifest: admits and counts the viewer, and redirects it or has `send` offer it the sizes. */
export async function beginViewing(
  parts: MasterParts,
  exchange: Exchange,
  path: string,
  send: (title: Title, rungs: Rung[]) => Promise<void>,
): Promise<void> {
  const { admission, titles, ladders } = parts;
  const name = await admission.admit(exchange, path);
  const redirects = redirector(parts, exchange);
  await titles.withCurrent(name, async (title) => {
    // With one size there is nothing to choose, so a redirect need not wait for an index.
    if (ladders.renditionsOf(title).length + ladders.siblingsOf(title).length === 0 && redirects(title)) return;
    const rungs = await steer(parts, await ladderOf(parts, title));
    // The viewing counts for what will be played, so that the head plans no copy of an original that nobody is offered.
    if (redirects(rungs[0].title)) return;
    const way = wayOf(exchange, title);
    const moved = ({ tracks }: Rung) => tracks.map((track) => ({ ...track, folder: way + track.folder }));
    await send(
      title,
      rungs.map((rung) => ({ ...rung, tracks: moved(rung) })),
    );
  });
}

async function steer({ steering }: MasterParts, ladder: readonly Rung[]): Promise<Rung[]> {
  const variants = ladder.map(({ title: { path, version }, tracks, bytesPerSecond }) => ({
    path,
    version,
    bytesPerSecond,
    playsAnywhere: playsAnywhere(tracks),
  }));
  return (await steering.choose(variants)).map((place) => ladder[place]);
}
