import { posix } from "node:path";
import {
  type Address,
  addressOf,
  failureOf,
  isPlaylist,
  linksOf,
  MAX_PLAYLIST_BYTES,
  matchesTemplate,
  piecesOfTemplate,
  signedText,
} from "@covey/library";
import { SingleFlight } from "@covey/runtime";
import { LRUCache } from "lru-cache";
import type { Queries } from "../catalogue/queries.ts";
import type { Titles } from "../catalogue/titles.ts";
import { gather } from "../read/gather.ts";
import type { ReadPath } from "../read/read-path.ts";

const KEPT_BYTES = 32 * 1024 * 1024;
const MAX_PLAYLISTS = 128;
const MAX_TEMPLATES = 256;

interface Contents {
  version: string;
  sizeBytes: number;
  /** Each path, with the queries that it is named with. */
  files: Map<string, Set<string>>;
  templates: { folder: string; file: string[]; query: string }[];
  playlists: Address[];
}

export interface Wanted extends Address {
  /** The query parameters that need not agree. */
  ignored: readonly string[] | "all";
}

interface ContentsParts {
  titles: Titles;
  queries: Queries;
  readPath: ReadPath;
  signal: AbortSignal;
}

/**
 * Reads ready-made playlists to learn what they name. A catalogue cannot say: it puts a shared key in only one tree,
 * and a web library's has no file that nobody has asked for.
 */
export class PlaylistContents {
  readonly #read = new LRUCache<string, Contents>({
    maxSize: KEPT_BYTES,
    sizeCalculation: ({ sizeBytes }) => Math.min(KEPT_BYTES, 1024 + 8 * sizeBytes),
  });
  readonly #reading = new SingleFlight<Contents | undefined>();

  constructor(private readonly parts: ContentsParts) {}

  /** Whether a playlist, or one below it, names a file: as they were `kept` when last read, or as they are `now`. */
  async names(top: Address, wanted: Wanted, when: "kept" | "now"): Promise<boolean> {
    const playlists = new Map([[signedText(top), top]]);
    let fault: unknown;
    for (const [key, playlist] of playlists) {
      const contents =
        when === "kept"
          ? this.#read.get(key)
          : await this.#reading
              .run(key, () => this.#load(playlist))
              .catch((error) => {
                if (failureOf(error) === "unavailable" || failureOf(error) === "silent") fault = error;
              });
      if (!contents) continue;
      if (isIn(contents, wanted)) return true;
      for (const below of contents.playlists)
        if (playlists.size < MAX_PLAYLISTS) playlists.set(signedText(below), below);
    }
    if (fault) throw fault;
    return false;
  }

  async #load(address: Address): Promise<Contents | undefined> {
    const { titles, queries, readPath, signal } = this.parts;
    const hasQuery = address.query !== "" && queries.matterFor(address.file);
    const title = await titles.find(hasQuery ? (queries.known(address) ?? (await queries.ask(address))) : address.file);
    const { version, sizeBytes } = title;
    const kept = this.#read.get(signedText(address));
    if (kept?.version === version) return kept;
    if (sizeBytes > MAX_PLAYLIST_BYTES) return undefined;
    const [text] = await gather(readPath, title, [{ start: 0, end: sizeBytes }], { signal });
    const contents = { version, sizeBytes, ...contentsOf(addressOf(title.path).file, text.toString()) };
    this.#read.set(signedText(address), contents);
    return contents;
  }
}

function contentsOf(path: string, text: string): Pick<Contents, "files" | "templates" | "playlists"> {
  const links = linksOf(path, text);
  const files = new Map<string, Set<string>>();
  for (const { file, query } of links.files)
    files.set(file.normalize(), (files.get(file.normalize()) ?? new Set<string>()).add(query));
  const templates = links.templates.slice(0, MAX_TEMPLATES).map(({ file, query }) => {
    const up = /^(\.\.?\/)*/.exec(file)?.[0] ?? "";
    const folder = posix.join("/", posix.dirname(path), up, "/").slice(1);
    return { folder, file: piecesOfTemplate(file.slice(up.length)), query };
  });
  return { files, templates, playlists: links.files.filter(({ file }) => isPlaylist(file)).slice(0, MAX_PLAYLISTS) };
}

function isIn({ files, templates }: Contents, { file, query, ignored }: Wanted): boolean {
  const counted = (text: string): string =>
    text
      .split("&")
      .filter((parameter) => ignored !== "all" && !ignored.includes(parameter.split("=")[0]))
      .join("&");
  const wanted = counted(query);
  if ([...(files.get(file.normalize()) ?? [])].some((named) => counted(named) === wanted)) return true;
  // A variable stands for part of one value, and never for further parameters.
  const fits = (pieces: string[]): boolean =>
    pieces.length === 1
      ? wanted === pieces[0]
      : wanted.startsWith(pieces[0]) &&
        wanted.split("&").length === pieces.join("").split("&").length &&
        matchesTemplate(wanted, pieces);
  return templates.some(
    (one) =>
      file.startsWith(one.folder) && matchesTemplate(file, one.file) && fits(piecesOfTemplate(counted(one.query))),
  );
}
