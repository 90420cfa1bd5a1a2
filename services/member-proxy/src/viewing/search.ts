import { addressOf, encodePath, isMatroska, isSubtitleFile, needsToken } from "@covey/library";
import { type MemberInfo, type SearchResponse, SearchResult, type Title, TitleKind } from "@covey/proto";
import { SingleFlight, timeSlices } from "@covey/runtime";
import { parseQuery, type Query, SearchIndex } from "@covey/search";
import { isLitter } from "../catalogue/folders.ts";
import type { Ladders } from "../catalogue/ladders.ts";
import type { Titles } from "../catalogue/titles.ts";

const [DEFAULT_RESULTS, MAX_RESULTS] = [20, 1000];
const MAX_ABSTRACT_CHARACTERS = 400;

type PlayerUrls = Pick<MemberInfo, "httpUrl" | "rtspUrl">;

/** Searches this member's copy of the catalogue, so it works while the origin is down. */
export class Search {
  readonly #index = new SearchIndex();
  readonly #unindexed = new Set<string>();
  readonly #indexing = new SingleFlight<void>();

  constructor(
    private readonly titles: Titles,
    private readonly ladders: Ladders,
    /** Resolves once this member listens. */
    readonly urls: Promise<PlayerUrls>,
  ) {
    titles.catalogue.onChange((path) => this.#unindexed.add(path));
    titles.catalogue.onForget(({ path }) => this.#unindexed.add(path));
    for (const { path } of titles.catalogue.values()) this.#unindexed.add(path);
  }

  catchUp(): Promise<void> {
    return this.#indexing.run("", async () => {
      const rest = timeSlices();
      for (const path of this.#unindexed) {
        this.#unindexed.delete(path);
        const title = this.titles.catalogue.get(path);
        if (title && isWatchable(title)) this.#index.set(path, title.description);
        else this.#index.delete(path);
        await rest();
      }
    });
  }

  /** Blank text lists every title, in the natural order of their paths. Words may be sought `among` some paths only. */
  async find(query: string | Query, offset = 0, wanted = 0, among?: ReadonlySet<string>): Promise<SearchResponse> {
    const urls = await this.urls;
    await this.catchUp();
    const limit = Math.min(MAX_RESULTS, wanted || DEFAULT_RESULTS);
    const isBlank = typeof query === "string" && query.trim() === "";
    const { total, hits } = isBlank
      ? await this.#index.list(offset, limit, timeSlices())
      : this.#index.search(typeof query === "string" ? parseQuery(query) : query, offset, limit, among);
    const results = hits.flatMap(({ path, score, segment }) => {
      const title = this.titles.catalogue.get(path);
      return title
        ? {
            ...this.#describe(title, urls),
            score,
            startSeconds: segment?.startSeconds,
            excerpt: segment?.text.slice(0, MAX_ABSTRACT_CHARACTERS),
          }
        : [];
    });
    return { total, results };
  }

  #describe(title: Title, { httpUrl: http, rtspUrl: rtsp }: PlayerUrls): SearchResult {
    const { path, kind, description } = title;
    const { file, query } = addressOf(path);
    const [encoded, end] = [encodePath(file), query && `?${query}`];
    return SearchResult.create({
      path,
      title: nameOf(title).slice(0, MAX_ABSTRACT_CHARACTERS),
      abstract: description?.abstracts[0]?.slice(0, MAX_ABSTRACT_CHARACTERS),
      creators: description?.creators.slice(0, 8).map((name) => name.slice(0, 80)),
      genres: description?.genres.slice(0, 8).map((name) => name.slice(0, 80)),
      durationSeconds: description?.durationSeconds,
      sizeBytes: this.titles.unitSize(title),
      http: kind === TitleKind.MP4 || kind === TitleKind.FILE ? `${http}/media/${encoded}${end}` : undefined,
      hls:
        kind === TitleKind.MP4 || isMatroska(title) || this.ladders.renditionsOf(title).length > 0
          ? `${http}/hls/${encoded}/index.m3u8${end}`
          : undefined,
      rtsp: kind !== TitleKind.FILE || isMatroska(title) ? `${rtsp}/${encoded}${end}` : undefined,
    });
  }
}

export function nameOf({ path, description }: Title): string {
  return description?.titles[0] ?? addressOf(path).file.replace(/^.*\/|(?<=.)\.\w+$/g, "");
}

/**
 * Renditions, descriptions, subtitles and pictures are served, but they are not what anyone is looking for.
 * A title that needs a token is not for everyone to know of.
 */
function isWatchable({ path, tree, kind, contentType, madeFrom }: Title): boolean {
  if (madeFrom || needsToken(path) || isLitter(addressOf(path).file) || isSubtitleFile(path)) return false;
  if (tree) return tree === path;
  return kind !== TitleKind.FILE || !/^(text|image)\/|\/(xml|json|x-subrip)\b/.test(contentType);
}
