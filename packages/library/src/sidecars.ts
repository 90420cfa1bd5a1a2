import type { Title } from "@covey/proto";

/** The endings of a title's MPEG-7 description, in order of preference. */
export const DESCRIPTION_ENDINGS = [".mpeg7.xml", ".mp7.xml", ".xml"];

/** The folder is a hidden one, which no library lists. */
const TEXT_TRACK = /^(.+)\/\.text\/(0|[1-9]\d{0,9})\.vtt$/s;
/** To be raised when the same track comes to give other bytes. */
const TEXT_FORMAT = 1;

/** An origin serves each text track of a film as a small WebVTT title, which is in no catalogue. This names it. */
export function textTrackName(film: Pick<Title, "path" | "version">, id: number): Pick<Title, "path" | "version"> {
  return { path: `${film.path}/.text/${id}.vtt`, version: `${film.version}-${TEXT_FORMAT}` };
}

export function textTrackAt(path: string): { film: string; id: number } | undefined {
  const [, film, id] = (path.endsWith(".vtt") && TEXT_TRACK.exec(path)) || [];
  return film ? { film, id: Number(id) } : undefined;
}

const THUMBNAIL = "/.thumbnail/small.jpg";

/** Likewise, the small picture that an origin makes of a film or of a poster. */
export function thumbnailName({ path, version }: Pick<Title, "path" | "version">): Pick<Title, "path" | "version"> {
  return { path: path + THUMBNAIL, version };
}

/** The path of what it is a picture of. */
export function thumbnailAt(path: string): string | undefined {
  return path.endsWith(THUMBNAIL) ? path.slice(0, -THUMBNAIL.length) : undefined;
}

/** For a text track or a thumbnail, the path of the file that the origin takes it from. */
export function extractedFrom(path: string): string | undefined {
  return textTrackAt(path)?.film ?? thumbnailAt(path);
}
