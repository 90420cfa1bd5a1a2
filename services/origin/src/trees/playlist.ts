import { posix } from "node:path";

export const MAX_PLAYLIST_BYTES = 8 * 1024 * 1024;

/** What a ready-made HLS playlist or DASH manifest says of the files around it. */
export interface Playlist {
  isLive: boolean;
  /** Library paths. */
  files: string[];
  /** Ends of paths under the manifest's folder, as the fixed pieces between a DASH template's variables. */
  templates: string[][];
}

export function isPlaylist(path: string): boolean {
  return /\.(m3u8|mpd)$/i.test(path);
}

export function readPlaylist(path: string, text: string): Playlist {
  const found = (pattern: RegExp): string[] => [...text.matchAll(pattern)].map((match) => match[1].trim());
  if (/\.mpd$/i.test(path)) {
    const names = [
      ...found(/\b(?:media|initialization|sourceURL)=["']([^"'<]+)/g),
      ...found(/<BaseURL[^<>]*>([^<]+)/g),
    ];
    return {
      isLive: /\btype=["']dynamic["']/.test(text),
      files: [],
      templates: [...new Set(names)].flatMap((name) => relativePath(name) ?? []).map((name) => name.split(/\$[^$]*\$/)),
    };
  }
  const names = [...found(/^([^#\s].*)/gm), ...found(/^#EXT-X-(?:MEDIA|MAP|I-FRAME-STREAM-INF):.*?\bURI="([^"]+)"/gm)];
  return {
    isLive: text.includes("#EXT-X-TARGETDURATION") && !/^#EXT-X-(ENDLIST|PLAYLIST-TYPE:VOD)/m.test(text),
    files: names.flatMap((name) => relativePath(name) ?? []).map((name) => posix.join(posix.dirname(path), name)),
    templates: [],
  };
}

/** Players take an absolute URL past the cache, so it is no part of the tree. */
function relativePath(uri: string): string | undefined {
  if (/^(\w+:|\/)/.test(uri)) return undefined;
  const [path] = uri.split(/[?#]/);
  try {
    return decodeURIComponent(path);
  } catch {
    return path;
  }
}

export function matchesTemplate(path: string, pieces: readonly string[]): boolean {
  let end = path.length - (pieces.at(-1)?.length ?? 0);
  if (!path.endsWith(pieces.at(-1) ?? "")) return false;
  for (const piece of pieces.slice(0, -1).reverse()) {
    end = end > piece.length ? path.lastIndexOf(piece, end - piece.length - 1) : -1;
    if (end < 0) return false;
  }
  return end === 0 || pieces[0] === "" || path[end - 1] === "/";
}
