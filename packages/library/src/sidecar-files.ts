import type { Title } from "@covey/proto";
import type { Catalogue } from "./catalogue.ts";
import { isIndexed } from "./paths.ts";
import { hasQuery } from "./queries.ts";
import { DESCRIPTION_ENDINGS, extractedFrom } from "./sidecars.ts";

const SUBTITLES = /\.(srt|vtt|ass|ssa)$/i;
const POSTER = /([-.]poster)?\.(jpe?g|png|webp|avif)$/i;
/** Between a film's name and a subtitle file's extension. */
const MAX_WORDS = 4;
const MAX_SUBTITLES = 64;

export interface SubtitleFile {
  file: Title;
  /** What its name adds to the film's: `en.forced.srt`. */
  ending: string;
}

/** The files beside a title that belong to it. */
export interface TitleSidecars {
  subtitles: SubtitleFile[];
  poster: Title | undefined;
  description: Title | undefined;
  all: Title[];
}

/** Knows, by their paths alone, which files belong to which titles. */
export class Sidecars {
  /** Both by stem, in NFC: a film's path with or without its extension. */
  readonly #films = new Map<string, string[]>();
  readonly #candidates = new Map<string, string[]>();

  constructor(private readonly catalogue: Catalogue) {
    catalogue.onForget((title) => this.#note(title, false));
    catalogue.onChange((path, before) => {
      this.#note(before, false);
      this.#note(catalogue.get(path), true);
    });
  }

  of({ path }: Pick<Title, "path">): TitleSidecars {
    const stems = [path.normalize(), stemOf(path)];
    const files = [...new Set(stems.flatMap((stem) => this.#candidates.get(stem) ?? []))]
      .filter((candidate) => this.ownersOf(candidate).includes(path))
      .sort()
      .flatMap((candidate) => this.catalogue.get(candidate) ?? []);
    const subtitles = files
      .filter((file) => SUBTITLES.test(file.path))
      .slice(0, MAX_SUBTITLES)
      .map((file) => ({ file, ending: file.path.normalize().slice(stems[1].length + 1) }));
    const poster = files.find((file) => POSTER.test(file.path));
    const [description] = DESCRIPTION_ENDINGS.flatMap((ending) => files.filter((file) => file.path.endsWith(ending)));
    const all = [...subtitles.map(({ file }) => file), poster, description].filter((file) => file !== undefined);
    return { subtitles, poster, description, all };
  }

  /**
   * The paths of the titles that a file is a sidecar of; none if it is not one. The longest name wins, so
   * `film.part2.srt` is not for `film.mp4` where there is a `film.part2.mp4`.
   */
  ownersOf(path: string): string[] {
    const from = extractedFrom(path);
    if (from) return [from, ...this.ownersOf(from)];
    for (const stem of stemsOfSidecar(path)) {
      const owners =
        this.#films.get(stem) ?? this.#films.get(stemOf(stem))?.filter((film) => film.normalize() === stem);
      if (owners?.length) return owners;
    }
    return [];
  }

  #note(title: Title | undefined, isListed: boolean): void {
    if (!title || title.madeFrom || hasQuery(title.path) || (title.tree && title.tree !== title.path)) return;
    const { path } = title;
    const groups = isFilm(title) ? this.#films : this.#candidates;
    for (const stem of isFilm(title) ? [stemOf(path)] : stemsOfSidecar(path)) {
      const paths = groups.get(stem)?.filter((other) => other !== path) ?? [];
      if (isListed) paths.push(path);
      if (paths.length > 0) groups.set(stem, paths);
      else groups.delete(stem);
    }
  }
}

/** Whether it is something to play, if only as sound. */
export function isFilm(title: Title): boolean {
  return title.tree !== "" || isIndexed(title) || /^(video|audio)\//.test(title.contentType);
}

export function isSubtitleFile(path: string): boolean {
  return SUBTITLES.test(path);
}

function stemOf(path: string): string {
  return path.normalize().replace(/(?<=[^/])\.[^./]*$/, "");
}

/** The stems of the films that a file could belong to, longest first. */
function stemsOfSidecar(path: string): string[] {
  const ending = DESCRIPTION_ENDINGS.find((one) => path.endsWith(one)) ?? POSTER.exec(path)?.[0];
  if (ending) return [...new Set([stemOf(path), path.slice(0, -ending.length).normalize()])];
  if (!SUBTITLES.test(path)) return [];
  const stems = [stemOf(path)];
  while (stems.length <= MAX_WORDS) stems.push(stemOf(stems[stems.length - 1]));
  return [...new Set(stems)];
}
