import { posix } from "node:path";
import { type Address, addressOf, upstreamQuery } from "./queries.ts";

export const MAX_PLAYLIST_BYTES = 8 * 1024 * 1024;

/** What a ready-made HLS playlist or DASH manifest names. */
export interface Links {
  /** With library paths. */
  files: Address[];
  /** As a manifest spells them, with their variables. */
  templates: Address[];
}

export function isPlaylist(name: string): boolean {
  return /\.(m3u8|mpd)$/i.test(addressOf(name).file);
}

export function linksOf(path: string, text: string): Links {
  const found = (pattern: RegExp): string[] => [...text.matchAll(pattern)].map((match) => match[1].trim());
  if (/\.mpd$/i.test(path)) {
    const uris = [...found(/\b(?:media|initialization|sourceURL)=["']([^"'<]+)/g), ...found(/<BaseURL[^<>]*>([^<]+)/g)];
    return { files: [], templates: [...new Set(uris)].flatMap((uri) => relative(uri.replaceAll("&amp;", "&"))) };
  }
  const uris = [...found(/^([^#\s].*)/gm), ...found(/^#EXT-X-[A-Z-]+:.*?\bURI="([^"]+)"/gm)];
  const folder = posix.dirname(path);
  return {
    files: uris.flatMap(relative).map(({ file, query }) => ({ file: posix.join(folder, file), query })),
    templates: [],
  };
}

/** Players take an absolute URL past the cache, so it is no part of the tree. */
function relative(uri: string): Address[] {
  if (/^(\w+:|\/)/.test(uri)) return [];
  const [, path, sent] = /^([^?#]*)\??([^#]*)/.exec(uri) ?? [];
  const query = sent && upstreamQuery(sent);
  try {
    return [{ file: decodeURIComponent(path), query }];
  } catch {
    return [{ file: path, query }];
  }
}

/** The fixed pieces between a DASH template's variables. */
export function piecesOfTemplate(template: string): string[] {
  return template.split(/\$[^$]*\$/);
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
