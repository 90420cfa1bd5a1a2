import { type Address, addressOf, linksOf, piecesOfTemplate } from "@covey/library";

export { isPlaylist, MAX_PLAYLIST_BYTES, matchesTemplate } from "@covey/library";

/** What a ready-made HLS playlist or DASH manifest says of the files around it. */
export interface Playlist {
  isLive: boolean;
  /** Library paths. */
  files: string[];
  /** Ends of paths under the manifest's folder, as the fixed pieces between a DASH template's variables. */
  templates: string[][];
}

/** `titleAt` names the title that a link leads to. In a folder, its query makes no difference. */
export function readPlaylist(name: string, text: string, titleAt = ({ file }: Address) => file): Playlist {
  const path = addressOf(name).file;
  const { files, templates } = linksOf(path, text);
  return {
    isLive: /\.mpd$/i.test(path)
      ? /\btype=["']dynamic["']/.test(text)
      : text.includes("#EXT-X-TARGETDURATION") && !/^#EXT-X-(ENDLIST|PLAYLIST-TYPE:VOD)/m.test(text),
    files: files.map(titleAt),
    templates: templates.map(({ file }) => piecesOfTemplate(file)),
  };
}
